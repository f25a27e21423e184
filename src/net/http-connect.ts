// RFC 9110 9.3.6. It reads no byte past the proxy's answer, which may share a packet with the server's greeting.
import { formatEndpoint } from './endpoint';
import { LineReader } from './line-reader';
import { NetError } from './net-error';
import type { Tunnel, TunnelFailure } from './tunnel';

const MAX_LINE = 8192;
const MAX_LINES = 100;
/** Tinyproxy answers a wrong login with 401. */
const LOGIN_STATUSES = [401, 407];
const NOT_HTTP: TunnelFailure = { blame: 'settings', reason: 'it did not answer as an HTTP proxy does' };

export const httpConnect: Tunnel = async (socket, host, port, { user, password }) => {
  const target = formatEndpoint(host, port);
  const login = user ? `Proxy-Authorization: Basic ${Buffer.from(`${user}:${password}`).toString('base64')}\r\n` : '';
  socket.write(`CONNECT ${target} HTTP/1.1\r\nHost: ${target}\r\n${login}\r\n`);

  const reader = new LineReader(socket, MAX_LINE);
  const loginSchemes: string[] = [];
  let status = 0;
  for (let count = 0; count < MAX_LINES; count++) {
    const line = await reader.readLine();
    if (line === null && status < 300) throw new NetError('closed', 'The proxy hung up.');
    if (status === 0) {
      status = Number(/^HTTP\/1\.[01] ([1-5]\d\d)/.exec(line ?? '')?.[1]);
      if (!status) return NOT_HTTP;
      if (status >= 300 && !LOGIN_STATUSES.includes(status)) return failure(status, target);
    } else if (line) {
      loginSchemes.push(...(/(?<=^proxy-authenticate:[ \t]{0,8})\w+/i.exec(line) ?? []));
    } else if (status < 200) {
      status = 0; // An interim answer: the real one follows.
    } else {
      return status >= 300 ? loginFailure(status, user, loginSchemes) : undefined;
    }
  }
  return NOT_HTTP;
};

function failure(status: number, target: string): TunnelFailure {
  if (status === 408 || status === 429) return { blame: 'proxy', reason: `it is busy (${status})` };
  if (status >= 500 && status !== 501 && status !== 505) return { blame: 'server', reason: `HTTP ${status}` };
  return { blame: 'settings', reason: `it does not allow connections to ${target} (${status})` };
}

function loginFailure(status: number, user: string, schemes: readonly string[]): TunnelFailure {
  const takesBasic = schemes.length === 0 || schemes.some(scheme => /^basic$/i.test(scheme));
  const basic = user ? 'it did not accept the proxy login' : 'it wants a login, as in http://USER:PASSWORD@HOST:PORT';
  const reason = takesBasic ? basic : `it wants a login by ${schemes.join(' or ')}, and Sendoff knows only Basic`;
  return { blame: 'settings', reason: `${reason} (${status})` };
}
