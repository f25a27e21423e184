// How an account's server is reached and trusted.
import { X509Certificate } from 'node:crypto';
import fs from 'node:fs/promises';
import { phrase, type Phrase } from '../message/explanation';
import { decodeAs, detectUtf16 } from '../message/decode-text';
import { fileReason } from '../message/input-error';
import { isLoopback, parseEndpoint } from '../net/endpoint';
import type { NetError } from '../net/net-error';
import { ProxySocketFactory } from '../net/proxy-socket-factory';
import { SocketFactory } from '../net/socket-factory';
import { TlsSocketFactory } from '../net/tls-socket-factory';
import type { Account } from './account';
import { field, MailError } from './mail-error';

export { trustedAuthorities } from '../net/trust-store';

export async function socketFactories(account: Account): Promise<{ plain: SocketFactory; tls: TlsSocketFactory }> {
  const plain = account.proxy ? new ProxySocketFactory(account.proxy) : new SocketFactory();
  return {
    plain,
    tls: new TlsSocketFactory({ ca: await readAuthorities(account), fingerprint: account.fingerprint }, plain),
  };
}

/** Whether unencrypted traffic to this host never leaves the computer. */
export function staysOnThisComputer(host: string, proxy: string | undefined): boolean {
  return isLoopback(host) && (!proxy || isLoopback(parseEndpoint(new URL(proxy).hostname).host));
}

/** The certificates in the account's `caFile`, as PEM. Windows exports them as DER, or saves PEM as UTF-16. */
export async function readAuthorities({ caFile }: Account): Promise<string | undefined> {
  if (!caFile) return undefined;
  const unusable = (reason: string) =>
    new MailError(
      'config',
      { problem: `The CA file ${caFile} cannot be used: ${reason}.`, cure: phrase`Correct ${field('caFile')}.` },
      {
        setting: 'caFile',
      },
    );
  const bytes = await fs.readFile(caFile).catch((error: unknown) => Promise.reject(unusable(fileReason(error))));
  const blocks = decodeAs(bytes, detectUtf16(bytes) ?? 'utf-8').matchAll(/-----BEGIN CERTIFICATE-----([^-]+)-----END/g);
  const certificates = [...blocks].map(([, base64 = '']) => Buffer.from(base64, 'base64'));
  try {
    return (certificates.length > 0 ? certificates : [bytes]).map(der => new X509Certificate(der).toString()).join('');
  } catch {
    throw unusable('it holds no certificate in PEM or DER form');
  }
}

/** A network fault, with what to do about it. */
export function explainNetError(error: NetError): MailError {
  const { message: problem, certificate, fault } = error;
  const connection = (cure: Phrase, setting?: keyof Account) =>
    new MailError('connection', { problem, cure }, { temporary: !error.permanent, setting, cause: error });
  switch (fault) {
    case 'certificate': {
      const cure = {
        name: phrase`Set ${field('host')} to one of those names, or trust this one certificate for the account.`,
        dates: "Check this computer's clock, or ask the server's owner to renew it.",
        issuer: phrase`If you know the issuer, name its certificate in ${field('caFile')}, or trust this one certificate for the account.`,
      }[certificate?.problem ?? 'issuer'];
      return new MailError(
        'tls',
        { problem, cure },
        {
          certificate,
          setting: certificate?.problem === 'name' ? 'host' : 'caFile',
        },
      );
    }
    case 'not-tls':
      return new MailError(
        'tls',
        { problem, cure: phrase`This port does not start with TLS: set ${field('security')} to "starttls".` },
        {
          setting: 'security',
        },
      );
    case 'handshake':
      return new MailError(
        'tls',
        { problem, cure: "Sendoff needs TLS 1.2 or later; ask the server's owner." },
        {
          cause: error,
        },
      );
    case 'proxy':
      return connection(phrase`Check ${field('proxy')}.`, 'proxy');
    case 'unreachable':
      return connection(phrase`Check ${field('host')} and ${field('port')}, and that you are online.`, 'host');
    case 'timeout':
      return connection(
        phrase`Nothing was sent. Try again; check ${field('host')} and ${field('port')}, or raise ${field('timeoutSeconds')} for a slow server.`,
      );
    case 'closed':
    case 'overflow':
      return connection('Nothing was sent. Try again.');
  }
}
