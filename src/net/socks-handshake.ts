import type net from 'node:net';
import { SocksClient } from 'socks';

/** RFC 1928, on a socket that is open to the proxy. Resolves to the reason if it fails. */
export async function socksHandshake(socket: net.Socket, host: string, port: number, user: string, password: string) {
  try {
    await SocksClient.createConnection({
      command: 'connect',
      existing_socket: socket,
      proxy: { type: 5, host: socket.remoteAddress ?? '', port: socket.remotePort ?? 0, userId: user, password },
      destination: { host, port },
    });
    return undefined;
  } catch (error) {
    // Only its words: the library's error carries the proxy's password.
    return (error as Error).message;
  }
}
