// Proxies that reach only loopback, whatever host is asked for. Like a real one under load, `coalesce` sends the
// go-ahead and the server's first bytes in one packet. `script(step, client)` may answer a step in its place, and then
// returns true.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { listen } from './listen.js';

function tunnel(client, port, goAhead, failure, coalesce) {
  const upstream = net.connect(port, '127.0.0.1').on('error', () => client.end(failure));
  upstream.once(coalesce ? 'data' : 'connect', (first = Buffer.alloc(0)) => {
    client.write(Buffer.concat([Buffer.from(goAhead), first]));
    client.pipe(upstream).pipe(client);
  });
  client.once('close', () => upstream.destroy());
}

/** With `identity`, it is reached over TLS. Its one step is `request`. */
export async function startHttpProxy({ login, coalesce, identity, script } = {}) {
  const targets = [];
  const server = (identity ? https.createServer(identity) : http.createServer()).on('connect', (request, client) => {
    targets.push(request.url);
    client.on('error', () => {}).on('end', () => client.end());
    if (script?.('request', client)) return client.resume();
    if (login && request.headers['proxy-authorization'] !== `Basic ${btoa(login)}`)
      return client.end('HTTP/1.1 407 Login\r\n\r\n');
    const port = Number(request.url.split(':').at(-1));
    tunnel(client, port, 'HTTP/1.1 200 OK\r\nVia: test\r\n\r\n', 'HTTP/1.1 502 Bad Gateway\r\n\r\n', coalesce);
  });
  const listening = await listen(server);
  return { ...listening, targets, url: urlOf(identity ? 'https' : 'http', login, listening) };
}

/** RFC 1928, with RFC 1929's login. Its steps are `methods`, `login` and `request`. */
export async function startSocksProxy({ login, coalesce, script } = {}) {
  const targets = [];
  const server = net.createServer(async client => {
    const next = async step => {
      const [bytes] = await once(client, 'data').catch(() => [Buffer.alloc(8)]);
      return script?.(step, client) ? new Promise(() => {}) : bytes;
    };
    await next('methods');
    client.write(Buffer.from([5, login ? 2 : 0]));
    if (login) {
      const given = await next('login');
      const accepted = `${given.subarray(2, 2 + given[1])}:${given.subarray(3 + given[1])}` === login;
      client.write(Buffer.from([1, accepted ? 0 : 1]));
      if (!accepted) return;
    }
    const request = await next('request');
    const port = request.readUInt16BE(request.length - 2);
    const address = request.subarray(4, -2);
    targets.push(`${{ 1: address.join('.'), 3: address.subarray(1), 4: address.toString('hex') }[request[3]]}:${port}`);
    tunnel(client, port, socksReply(0), socksReply(5), coalesce);
  });
  const listening = await listen(server);
  return { ...listening, targets, url: urlOf('socks5', login, listening) };
}

export const socksReply = code => Buffer.from([5, code, 0, 1, 0, 0, 0, 0, 0, 0]);

const urlOf = (scheme, login, { port }) =>
  `${scheme}://${login ? `${login.split(':').map(encodeURIComponent).join(':')}@` : ''}127.0.0.1:${port}`;
