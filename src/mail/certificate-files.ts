// The certificates and keys that an account names, in the forms that people have them in.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import fs from 'node:fs/promises';
import { phrase, type Phrase } from '../message/explanation';
import { fileReason } from '../message/input-error';
import type { Identity } from '../net/trust-store';
import type { Account } from './account';
import { field, MailError } from './mail-error';

const FILES = { caFile: 'CA file', certFile: 'client certificate', keyFile: 'key file' };
type FileField = keyof typeof FILES;

export async function readIdentity({ certFile, keyFile }: Account): Promise<Identity | undefined> {
  if (!certFile && keyFile)
    throw unusable('keyFile', keyFile, 'no certificate goes with it', phrase`Set ${field('certFile')}.`);
  if (!certFile) return undefined;
  const cert = await readCertificates('certFile', certFile);
  const [setting, file] = keyFile ? (['keyFile', keyFile] as const) : (['certFile', certFile] as const);
  const { bytes, text } = await read(setting, file);
  if (/BEGIN ENCRYPTED PRIVATE KEY|Proc-Type: 4,ENCRYPTED/.test(text))
    throw unusable(setting, file, 'its key is encrypted', 'Decrypt it: openssl pkey -in FILE -out key.pem');
  const start = text.indexOf('-----BEGIN');
  let key;
  try {
    key = createPrivateKey(start >= 0 ? text.slice(start) : { key: bytes, format: 'der', type: 'pkcs8' });
  } catch {
    throw unusable(setting, file, 'it holds no private key', phrase`Name the key's file in ${field('keyFile')}.`);
  }
  if (!new X509Certificate(cert).checkPrivateKey(key))
    throw unusable(setting, file, `its key is not that of the first certificate in ${certFile}`);
  return { cert, key: key.export({ type: 'pkcs8', format: 'pem' }).toString() };
}

/** As PEM. Windows exports certificates as DER, or saves PEM as UTF-16. */
export async function readCertificates(setting: FileField, file: string): Promise<string> {
  const { bytes, text } = await read(setting, file);
  const blocks = [...text.matchAll(/-----BEGIN CERTIFICATE-----([^-]+)-----END/g)];
  const certificates = blocks.length > 0 ? blocks.map(([, base64 = '']) => Buffer.from(base64, 'base64')) : [bytes];
  try {
    return certificates.map(der => new X509Certificate(der).toString()).join('');
  } catch {
    const conversion = /\.(pfx|p12)$/i.test(file)
      ? 'Convert it: openssl pkcs12 -in FILE -nodes -out client.pem'
      : undefined;
    throw unusable(setting, file, 'it holds no certificate in PEM or DER form', conversion);
  }
}

async function read(setting: FileField, file: string): Promise<{ bytes: Buffer; text: string }> {
  const bytes = await fs.readFile(file).catch((error: unknown) => {
    throw unusable(setting, file, fileReason(error));
  });
  // PEM is ASCII, so without its zero bytes UTF-16 reads the same.
  return { bytes, text: bytes.toString('latin1').replaceAll('\0', '').replace(/\r\n?/g, '\n') };
}

function unusable(setting: FileField, file: string, reason: string, cure?: Phrase): MailError {
  const problem = `The ${FILES[setting]} ${file} cannot be used: ${reason}.`;
  return new MailError('config', { problem, cure: cure ?? phrase`Correct ${field(setting)}.` }, { setting });
}
