import { once } from 'node:events';
import net from 'node:net';
import { later } from './cleanup.js';
import { until } from './until.js';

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

/** Loopback ports on which nothing listens. */
export async function freePorts(count) {
  const held = await Promise.all(Array.from({ length: count }, () => listen(net.createServer())));
  await Promise.all(held.map(({ close }) => close()));
  return held.map(({ port }) => port);
}

export const freePort = async () => (await freePorts(1))[0];

export function untilListening(port) {
  return until(() => {
    const socket = net.connect(port, '127.0.0.1');
    return once(socket, 'connect').then(
      () => socket.destroy(),
      () => false,
    );
  });
}

export const closed = socket => (socket.closed ? undefined : new Promise(resolve => socket.once('close', resolve)));
