import { once } from 'node:events';
import net from 'node:net';
import { later } from './cleanup.js';

/** Starts a server on loopback until the test ends. `sockets` are its open connections. */
export async function listen(server, { port = 0, host = '127.0.0.1', hangUp } = {}) {
  const sockets = new Set();
  server.on('connection', socket => {
    sockets.add(socket);
    socket.on('error', () => {}).once('close', () => sockets.delete(socket));
  });
  await once(server.listen(port, host), 'listening');
  const close = () => {
    if (hangUp) hangUp();
    else for (const socket of sockets) socket.destroy();
    return new Promise(resolve => server.close(resolve));
  };
  later(close);
  return { port: server.address().port, sockets, close };
}

/** A loopback port on which nothing listens. */
export async function freePort() {
  const { port, close } = await listen(net.createServer());
  await close();
  return port;
}

export const closed = socket => (socket.closed ? undefined : new Promise(resolve => socket.once('close', resolve)));
