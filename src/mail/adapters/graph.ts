// Microsoft Graph's sendMail, for mailboxes whose SMTP login is turned off.
import { ClientRequest, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { phrase } from '../../message/explanation';
import { addressHeader } from '../../message/headers';
import { formatSize } from '../../message/limits';
import { parseEndpoint } from '../../net/endpoint';
import { NetError } from '../../net/net-error';
import type { ResolvedAccount } from '../account';
import type { MailAdapter } from '../adapter';
import type { ConnectionOptions, RenderedMessage } from '../email-message';
import { cancelled, field, MailError, messageOf, unknownOutcome } from '../mail-error';
import { explainNetError, socketFactories, staysOnThisComputer } from '../route';

const GRAPH_URL = 'https://graph.microsoft.com/v1.0';
const MAX_REQUEST = 4 * 1024 * 1024;
const MAX_RESPONSE = 16 * 1024;
const MAX_ATTEMPTS = 4;
/** A longer wait is the caller's to schedule. */
const MAX_WAIT_SECONDS = 60;

interface Answer {
  readonly status: number;
  readonly retryAfter?: string;
  readonly body: string;
}

export const graphAdapter: MailAdapter = {
  async send(message, account, options) {
    const body = await requestBody(message);
    for (let attempt = 1; ; attempt++) {
      options.onProgress?.({ stage: 'sending', sent: 0, total: message.size });
      const answer = await post(account, body, options);
      if (answer.status === 202) return { response: '202 Accepted' };
      const error = explain(answer);
      const wait = error.retryAfterSeconds;
      if (wait === undefined || wait > MAX_WAIT_SECONDS || attempt === MAX_ATTEMPTS) throw error;
      await delay(wait * 1000, undefined, { signal: options.signal }).catch(() => Promise.reject(cancelled()));
    }
  },

  /** The Mail.Send permission allows no other call, so an empty message asks: 400 means that the token passed. */
  async check(account, options) {
    const answer = await post(account, '', options).catch((error: unknown) => {
      if (!(error instanceof MailError) || error.kind !== 'unknown-outcome') throw error;
      throw new MailError('connection', 'Microsoft Graph did not answer. Try again.', {
        temporary: true,
        cause: error,
      });
    });
    if (answer.status !== 400) throw explain(answer);
    return `Connected to ${endpointOf(account).host}, which accepted the token.`;
  },
};

async function requestBody(message: RenderedMessage): Promise<string> {
  // Graph has no envelope. It takes Bcc from the header, and removes that header from what it delivers.
  const { bcc } = message.envelope;
  const header = Buffer.from(
    bcc.length > 0
      ? addressHeader(
          'Bcc',
          bcc.map(address => ({ name: '', address })),
        )
      : '',
  );
  const size = header.length + message.size;
  const limit = (MAX_REQUEST / 4) * 3;
  if (size > limit) {
    const sizes = `The message is ${formatSize(size)}, and Microsoft Graph takes at most ${formatSize(limit)}.`;
    throw new MailError('refused', `${sizes} Remove attachments or send a link.`);
  }
  return Buffer.concat([header, await buffer(message.stream())]).toString('base64');
}

function endpointOf({ graphUrl, proxy }: ResolvedAccount): URL {
  const text = `${(graphUrl || GRAPH_URL).replace(/\/$/, '')}/me/sendMail`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'https:') return url;
  if (url?.protocol === 'http:' && staysOnThisComputer(parseEndpoint(url.hostname).host, proxy)) return url;
  throw new MailError(
    'config',
    { problem: phrase`${field('graphUrl')} must be an https URL such as ${GRAPH_URL}.`, cure: 'Correct it.' },
    {
      setting: 'graphUrl',
    },
  );
}

async function post(account: ResolvedAccount, body: string, { signal, onTrace }: ConnectionOptions): Promise<Answer> {
  const { accessToken } = account;
  if (!accessToken || /[^!-~]/.test(accessToken)) {
    throw new MailError('auth', 'Microsoft Graph needs an access token. Sign in with Microsoft, or give a token.', {
      setting: 'accessToken',
    });
  }
  const url = endpointOf(account);
  const timeout = account.timeoutSeconds * 1000;
  const { plain, tls } = await socketFactories(account);
  const [factory, usualPort] = url.protocol === 'https:' ? [tls, 443] : [plain, 80];
  const socket = await factory
    .createSocket(parseEndpoint(url.hostname).host, Number(url.port) || usualPort, { timeout, signal })
    .catch((error: unknown) => {
      throw error instanceof NetError ? explainNetError(error) : cancelled();
    });
  try {
    onTrace?.(`C: POST ${url.href} [token and message hidden]`);
    const answer = await exchange(socket, url, accessToken, body, timeout, signal);
    onTrace?.(`S: ${answer.status}`);
    return answer;
  } finally {
    socket.destroy();
  }
}

async function exchange(socket: Socket, url: URL, token: string, body: string, timeout: number, signal?: AbortSignal) {
  // Not `http.request`: VS Code replaces that with one that would make its own connection and ignore ours.
  const request = new ClientRequest({
    method: 'POST',
    path: url.pathname,
    headers: {
      Host: url.host,
      Authorization: `Bearer ${token}`,
      'Content-Type': 'text/plain',
      'Content-Length': body.length,
    },
    createConnection: () => socket,
    signal,
  });
  socket.setTimeout(timeout, () => request.destroy(new Error('it stopped answering')));
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request.on('response', resolve).on('error', reject).end(body);
  }).catch((cause: unknown) => {
    throw unknownOutcome(
      `Microsoft Graph gave no answer: ${signal?.aborted ? 'the wait was cancelled' : messageOf(cause)}.`,
      cause,
    );
  });
  let text = '';
  try {
    for await (const chunk of response) if ((text += String(chunk)).length > MAX_RESPONSE) break;
  } catch {
    // The status is the verdict; the body only adds the reason.
  }
  return { status: response.statusCode ?? 0, retryAfter: response.headers['retry-after'], body: text };
}

function explain({ status, retryAfter, body }: Answer): MailError {
  const said = `Microsoft Graph answered ${status}${reasonIn(body)}.`;
  if (status === 429 || status === 503) {
    const retryAfterSeconds = secondsUntil(retryAfter);
    return new MailError('refused', `${said} It is busy: try again in ${retryAfterSeconds} s.`, {
      temporary: true,
      retryAfterSeconds,
    });
  }
  if (status >= 500 || status < 300) return unknownOutcome(said);
  if (body.includes('ErrorSendAsDenied')) {
    return new MailError('refused', `${said} The From address is not this mailbox. Send from its own address.`, {
      setting: 'from',
    });
  }
  if (status === 401 || status === 403) {
    return new MailError('auth', `${said} Sign in again, and check that the app has the Mail.Send permission.`, {
      setting: 'accessToken',
    });
  }
  return new MailError('refused', `${said} Check the addresses and the message's size.`);
}

function reasonIn(body: string): string {
  try {
    const { code, message } = (JSON.parse(body) as { error: { code: string; message: string } }).error;
    return ` (${code}: ${message})`.replace(/\p{Cc}/gu, ' ');
  } catch {
    return '';
  }
}

/** RFC 9110 10.2.3: seconds, or a date. */
function secondsUntil(retryAfter = ''): number {
  const seconds = /^\d+$/.test(retryAfter)
    ? Number(retryAfter)
    : Math.ceil((Date.parse(retryAfter) - Date.now()) / 1000);
  return Number.isNaN(seconds) ? 2 : Math.max(0, seconds);
}
