import fs from 'node:fs/promises';
import { ImapFlow } from 'imapflow';
import type { Account } from '../mail/account';
import { MailError } from '../mail/mail-error';
import type { ImapSettings } from '../accounts/profile';
import { readAuthorities, trustedAuthorities } from '../mail/route';

/** Files a sent message in the account's IMAP Sent folder, with the login that sent it. Returns the folder's name. */
export async function copyToSentFolder(file: string, imap: ImapSettings, account: Account): Promise<string> {
  const timeout = (account.timeoutSeconds ?? 30) * 1000;
  const client = new ImapFlow({
    host: imap.host,
    port: imap.port,
    secure: imap.security === 'tls',
    doSTARTTLS: imap.security === 'starttls' ? true : undefined,
    auth: { user: account.user ?? '', pass: account.password, accessToken: account.accessToken },
    tls: { ca: trustedAuthorities(await readAuthorities(account)), rejectUnauthorized: true },
    proxy: account.proxy,
    logger: false,
    disableAutoIdle: true,
    connectionTimeout: timeout,
    greetingTimeout: timeout,
    socketTimeout: timeout,
  });
  // The call under way fails with the same error.
  client.on('error', () => undefined);
  try {
    await client.connect();
    const folder = imap.folder ?? (await client.list()).find(({ specialUse }) => specialUse === '\\Sent')?.path;
    if (!folder) throw new Error('it has no Sent folder');
    if (!(await client.append(folder, await fs.readFile(file), ['\\Seen'])))
      throw new Error('it did not take the message');
    await client.logout();
    return folder;
  } catch (error) {
    const { responseText, message } = error as Error & { responseText?: string };
    throw new MailError(
      'connection',
      `No copy was filed on ${imap.host}: ${responseText ?? message}. Check the account's IMAP settings.`,
    );
  } finally {
    client.close();
  }
}
