// RFC 1928. It reads no byte past the proxy's reply, which may share a packet with the server's greeting.
import net from 'node:net';
import { readBytes } from './read-chunk';
import type { Tunnel, TunnelFailure } from './tunnel';

const VERSION = 5;
const CONNECT = 1;
const METHOD = { none: 0, password: 2 };
const ADDRESS = { v4: 1, name: 3, v6: 4 };

/** Section 6, by reply code. */
const FAILURES: Record<number, TunnelFailure> = {
  1: { blame: 'server', reason: 'a general failure' },
  2: { blame: 'settings', reason: 'its rules do not allow that connection' },
  3: { blame: 'server', reason: 'the network is unreachable' },
  4: { blame: 'server', reason: 'the host is unreachable' },
  5: { blame: 'server', reason: 'the connection was refused' },
  6: { blame: 'server', reason: 'it did not answer' },
  7: { blame: 'settings', reason: 'it does not make connections' },
  8: { blame: 'settings', reason: 'it does not take that kind of address' },
};
const NOT_SOCKS: TunnelFailure = { blame: 'settings', reason: 'it did not answer as a SOCKS5 proxy does' };

export const socksHandshake: Tunnel = async (socket, host, port, { user, password }) => {
  if ([host, user, password].some(text => Buffer.byteLength(text) > 255))
    return { blame: 'settings', reason: 'SOCKS5 takes no name or password of more than 255 bytes' };
  const ask = (bytes: number[], replyLength: number) => {
    socket.write(Buffer.from(bytes));
    return readBytes(socket, replyLength);
  };

  const methods = user ? [METHOD.none, METHOD.password] : [METHOD.none];
  const [version, method = -1] = await ask([VERSION, methods.length, ...methods], 2);
  if (version !== VERSION) return NOT_SOCKS;
  if (!methods.includes(method))
    return { blame: 'settings', reason: `it wants ${user ? 'another kind of' : 'a'} login` };
  if (method === METHOD.password) {
    const [, status] = await ask([1, ...counted(user), ...counted(password)], 2); // RFC 1929.
    if (status !== 0) return { blame: 'settings', reason: 'it did not accept the proxy login' };
  }

  const [again, code = -1] = await ask([VERSION, CONNECT, 0, ...destination(host), port >> 8, port & 0xff], 2);
  if (again !== VERSION) return NOT_SOCKS;
  if (code !== 0) return FAILURES[code] ?? { blame: 'proxy', reason: `it failed with code ${code}` };
  const [, type, first = 0] = await readBytes(socket, 3);
  const rest = type === ADDRESS.name ? first : type === ADDRESS.v6 ? 15 : 3;
  await readBytes(socket, rest + 2);
  return undefined;
};

const counted = (text: string) => [Buffer.byteLength(text), ...Buffer.from(text)];

function destination(host: string): number[] {
  if (net.isIPv4(host)) return [ADDRESS.v4, ...host.split('.').map(Number)];
  if (!net.isIPv6(host)) return [ADDRESS.name, ...counted(host)];
  // A URL spells every form in hex, with at most one gap.
  const halves = new URL(`http://[${host.replace(/%.*/, '')}]`).hostname.slice(1, -1).split('::');
  const [head = '', tail = ''] = halves.map(half => half.replace(/(\w+):?/g, (_, hex: string) => hex.padStart(4, '0')));
  return [ADDRESS.v6, ...Buffer.from(head + tail.padStart(32 - head.length, '0'), 'hex')];
}
