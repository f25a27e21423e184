import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { listen } from './listen.js';

/** Whatever host is asked for, only loopback is reached. */
function tunnel(client, port, onOpen, onFailure) {
  const upstream = net.connect(port, '127.0.0.1', () => {
    onOpen();
    client.pipe(upstream).pipe(client);
  });
  upstream.on('error', onFailure);
  client.once('close', () => upstream.destroy());
}

export async function startHttpProxy({ login } = {}) {
  const targets = [];
  const server = http.createServer().on('connect', (request, client) => {
    targets.push(request.url);
    if (login && request.headers['proxy-authorization'] !== `Basic ${btoa(login)}`)
      return client.end('HTTP/1.1 407 Login\r\n\r\n');
    const port = Number(request.url.split(':').at(-1));
    tunnel(
      client,
      port,
      () => client.write('HTTP/1.1 200 OK\r\nVia: test\r\n\r\n'),
      () => client.end('HTTP/1.1 502 Bad Gateway\r\n\r\n'),
    );
  });
  return { ...(await listen(server)), targets };
}

/** RFC 1928, with RFC 1929's login. */
export async function startSocksProxy({ login } = {}) {
  const targets = [];
  const server = net.createServer(async client => {
    const next = async () => (await once(client, 'data').catch(() => [Buffer.alloc(8)]))[0];
    await next();
    client.write(Buffer.from([5, login ? 2 : 0]));
    if (login) {
      const given = await next();
      const accepted = `${given.subarray(2, 2 + given[1])}:${given.subarray(3 + given[1])}` === login;
      client.write(Buffer.from([1, accepted ? 0 : 1]));
      if (!accepted) return;
    }
    const request = await next();
    const port = request.readUInt16BE(request.length - 2);
    targets.push(`${request[3] === 3 ? request.subarray(5, -2) : request.subarray(4, -2).join('.')}:${port}`);
    const reply = code => () => client.write(Buffer.from([5, code, 0, 1, 0, 0, 0, 0, 0, 0]));
    tunnel(client, port, reply(0), reply(5));
  });
  return { ...(await listen(server)), targets };
}
