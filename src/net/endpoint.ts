import { isIPv4 } from 'node:net';

/** `host:port`, with an IPv6 address in brackets. */
export function formatEndpoint(host: string, port: number): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Reads `host`, `host:port`, `::1`, `[::1]` and `[::1]:port`. */
export function parseEndpoint(text: string): { host: string; port?: number } {
  const match = /^\[(.+)\](?::(\d+))?$/.exec(text) ?? /^([^:]+):(\d+)$/.exec(text);
  return { host: match?.[1] ?? text, port: match?.[2] === undefined ? undefined : Number(match[2]) };
}

/** An IPv4-mapped IPv6 address in its IPv4 form; any other as it is. */
export function unmapAddress(address: string): string {
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}

export function isLoopback(host: string): boolean {
  const address = unmapAddress(host);
  return address === 'localhost' || address === '::1' || (isIPv4(address) && address.startsWith('127.'));
}
