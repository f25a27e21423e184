import assert from 'node:assert/strict';
import dns from 'node:dns';
import net from 'node:net';
import { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import { mock } from 'node:test';
import fc from 'fast-check';
import { SocketFactory } from '../../../src/index.ts';
import { httpConnect } from '../../../src/net/http-connect.ts';
import { socksHandshake } from '../../../src/net/socks-handshake.ts';
import { cleanUp, later } from '../../support/cleanup.js';
import { listen } from '../../support/listen.js';
import { chunked, cuts, holds } from '../../support/properties.js';

const GREETING = '220 mail.example.test\r\n';
const socks = (...bound) => Buffer.from([5, 2, 1, 0, 5, 0, 0, ...bound, 4, 56]);

/** A peer that says these chunks, one at a time, and then hangs up. */
function peer(chunks, heard = []) {
  return new Duplex({
    read() {
      setImmediate(() => this.push(chunks.shift() ?? null));
    },
    write: (bytes, _, done) => done(void heard.push(bytes)),
  });
}

describe('a socket that a proxy hands over', () => {
  const login = { user: 'me', password: 'secret' };

  it('still holds every byte after the proxy’s answer, however the packets are cut', () => {
    const answers = fc.constantFrom(
      [socksHandshake, socks(1, 127, 0, 0, 1)],
      [socksHandshake, socks(4, ...Buffer.alloc(16))],
      [socksHandshake, socks(3, 5, ...Buffer.from('proxy'))],
      [httpConnect, 'HTTP/1.0 200 Connection established\r\nProxy-agent: tinyproxy/1.11.1\r\n\r\n'],
      [httpConnect, 'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\nContent-Length: 9\n\n'],
    );
    return holds(
      fc.asyncProperty(answers, cuts, async ([tunnel, answer], points) => {
        const socket = peer(chunked(Buffer.concat([Buffer.from(answer), Buffer.from(GREETING)]), points));
        assert.equal(await tunnel(socket, 'mail.example.test', 587, login), undefined);
        assert.equal(await text(socket.end()), GREETING);
      }),
    );
  });

  it('was asked for in the form that RFC 1928 gives each kind of host', async () => {
    for (const [host, hex] of [
      ['192.0.2.1', '01c0000201'],
      ['a.test', '0306612e74657374'],
      ['2001:db8::a:1', '0420010db80000000000000000000a0001'],
      ['::ffff:192.0.2.1', '0400000000000000000000ffffc0000201'],
    ]) {
      const heard = [];
      await socksHandshake(peer([socks(1, 0, 0, 0, 0)], heard), host, 587, login);
      assert.equal(heard.at(-1).toString('hex'), `050100${hex}024b`);
    }
  });

  it('is refused with the kinds of login that the proxy wants', async () => {
    const answer = 'HTTP/1.1 407 No\r\nProxy-Authenticate: Negotiate\r\nProxy-Authenticate: NTLM\r\n\r\n';
    const { reason } = await httpConnect(peer([answer]), 'a.test', 587, login);
    assert.match(reason, /by Negotiate or NTLM, and Sendoff knows only Basic/);
  });
});

describe('a host with several addresses', () => {
  afterEach(cleanUp);

  /** Each address answers, from a server on loopback, after its delay; or never. */
  async function connect(delays, timeout) {
    const { port } = await listen(net.createServer());
    const addresses = Object.keys(delays).map(address => ({ address, family: net.isIP(address) }));
    const attempts = new Map();
    mock.method(dns, 'lookup', (_name, _options, done) => done(null, addresses));
    mock.method(net, 'connect', ({ host }) => {
      const socket = new net.Socket();
      if (delays[host] < Infinity) setTimeout(() => socket.connect(port, '127.0.0.1'), delays[host]);
      return attempts.set(host, socket).get(host);
    });
    later(() => mock.restoreAll());
    const result = await new SocketFactory().createSocket('mail.example.test', port, { timeout }).catch(error => error);
    return { result, attempts, open: [...attempts.keys()].filter(host => !attempts.get(host).destroyed) };
  }

  it('is reached by a slow one while the others are dead, with the families tried in turn', async () => {
    const { result, attempts, open } = await connect({ '127.0.0.2': 700, '127.0.0.3': Infinity, '::1': Infinity });
    assert.deepEqual([[...attempts.keys()], open], [['127.0.0.2', '::1', '127.0.0.3'], ['127.0.0.2']]);
    assert.equal(result, attempts.get('127.0.0.2'));
  });

  it('is given up when our timeout ends, with no attempt left open', async () => {
    const { result, open } = await connect({ '::1': Infinity, '127.0.0.2': Infinity }, 300);
    assert.deepEqual([result.fault, open], ['timeout', []]);
  });
});
