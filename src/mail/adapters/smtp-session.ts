import { phrase } from '../../message/explanation';
import { formatEndpoint } from '../../net/endpoint';
import { NetError } from '../../net/net-error';
import type { TlsSocketFactory } from '../../net/tls-socket-factory';
import type { Credentials } from '../../smtp/mechanisms';
import { SMTPClient } from '../../smtp/smtp-client';
import type { ResolvedAccount } from '../account';
import type { ConnectionOptions } from '../email-message';
import { field, MailError } from '../mail-error';
import { socketFactories, staysOnThisComputer } from '../route';

/** Few servers take longer to greet, and those that do lose nothing but a second connection. */
const SUSPICIOUS_SILENCE = 2000;

export interface SessionOptions extends ConnectionOptions {
  readonly onLogin?: () => void;
}

/** A client that is connected, secured and logged in as the account says. */
export async function openSession(account: ResolvedAccount, options: SessionOptions): Promise<SMTPClient> {
  if (!account.host) {
    throw new MailError(
      'config',
      { problem: 'No mail server is set.', cure: phrase`Set ${field('host')} to your provider's SMTP server.` },
      {
        setting: 'host',
      },
    );
  }
  const credentials = credentialsOf(account);
  const { plain, tls } = await socketFactories(account);
  const client = new SMTPClient();
  client.setSocketFactory(account.security === 'tls' ? tls : plain);
  client.setDefaultTimeout(account.timeoutSeconds * 1000);
  client.onTrace = options.onTrace;
  options.onTrace?.(`Connecting to ${formatEndpoint(account.host, account.port)} (security: ${account.security})`);
  // Once the connection is under way, there is a round trip to spare.
  const preparing = account.security === 'none' ? undefined : tls.prepare();
  try {
    client.setAbortSignal(options.signal);
    const connecting =
      account.security === 'tls'
        ? client.connect(account.host, account.port)
        : connectInPlainText(client, account, tls, options.signal);
    await Promise.all([connecting, preparing]);
    await client.hello();
    if (account.security === 'starttls') {
      await client.startTls(tls);
      await client.hello();
    }
    if (credentials) {
      options.onLogin?.();
      await client.login(credentials);
    }
    return client;
  } catch (error) {
    await dropSession(client);
    throw error;
  }
}

/** Says goodbye without waiting for the answer, which would tell us nothing. */
export function endSession(client: SMTPClient): Promise<void> {
  if (client.isReady()) client.writeCommands(['QUIT']);
  return dropSession(client);
}

/** Hangs up without a word. In the middle of DATA, QUIT would be a line of the message. */
export function dropSession(client: SMTPClient): Promise<void> {
  client.setAbortSignal(undefined);
  return client.disconnect();
}

function credentialsOf({
  user,
  password,
  accessToken,
  security,
  host,
  proxy,
}: ResolvedAccount): Credentials | undefined {
  if (!user) return undefined;
  if (security === 'none' && !staysOnThisComputer(host, proxy)) {
    const problem = `Logging in to ${host} with security "none" would send the password unencrypted.`;
    const cure = phrase`Set ${field('security')} to "starttls" or "tls".`;
    throw new MailError('config', { problem, cure }, { setting: 'security' });
  }
  if (accessToken) return { user, accessToken };
  if (password) return { user, password };
  throw new MailError(
    'auth',
    {
      problem: `There is no password for ${user}.`,
      cure: phrase`Give one, or clear ${field('user')} if the server needs no login.`,
    },
    { setting: 'password' },
  );
}

/**
 * On a TLS port, the server waits for a handshake while we wait for a greeting. So when the greeting is late, a second
 * connection tries a handshake, and names the mismatch if it is answered.
 */
async function connectInPlainText(
  client: SMTPClient,
  account: ResolvedAccount,
  tls: TlsSocketFactory,
  signal?: AbortSignal,
) {
  const { host, port } = account;
  const timeout = account.timeoutSeconds * 1000;
  const over = new AbortController();
  const probe = async () => {
    const answered = await tls.createSocket(host, port, { timeout, signal: over.signal }).then(
      socket => Boolean(socket.destroy()),
      (error: unknown) => error instanceof NetError && error.fault === 'certificate',
    );
    const problem = phrase`${formatEndpoint(host, port)} expects TLS from the first byte, but ${field('security')} is "${account.security}".`;
    if (answered) over.abort(new MailError('tls', { problem, cure: 'Set it to "tls".' }, { setting: 'security' }));
  };
  const timer = setTimeout(() => void probe(), Math.min(SUSPICIOUS_SILENCE, timeout / 2));
  client.setAbortSignal(signal ? AbortSignal.any([signal, over.signal]) : over.signal);
  try {
    await client.connect(host, port);
  } finally {
    clearTimeout(timer);
    client.setAbortSignal(signal);
    over.abort();
  }
}
