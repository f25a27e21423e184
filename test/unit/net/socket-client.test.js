import assert from 'node:assert/strict';
import { once } from 'node:events';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { DotTerminatedMessageWriter, SocketClient, SocketFactory, TlsSocketFactory } from '../../../src/index.ts';
import { readChunk } from '../../../src/net/read-chunk.ts';
import { authority, identity } from '../../support/certificates.js';
import { cleanUp, later } from '../../support/cleanup.js';
import { freePort, listen } from '../../support/listen.js';

class Client extends SocketClient {
  async read() {
    return String(await this.awaitProgress(readChunk(this.input), 'in the test'));
  }
}

async function connected(prepare = () => {}) {
  const server = net.createServer();
  const { port } = await listen(server);
  const client = new Client();
  later(() => client.disconnect());
  prepare(client);
  const [[peer]] = await Promise.all([once(server, 'connection'), client.connect('127.0.0.1', port)]);
  return { client, peer, port };
}

describe('SocketClient', () => {
  afterEach(cleanUp);

  it('starts with no port, no timeout and no connection', async () => {
    const client = new Client();
    assert.deepEqual(
      [client.getDefaultPort(), client.getDefaultTimeout(), client.getSoLinger(), client.isConnected()],
      [0, 0, -1, false],
    );
    for (const method of [
      'getLocalAddress',
      'getLocalPort',
      'getRemoteAddress',
      'getRemotePort',
      'getSoTimeout',
      'getTcpNoDelay',
    ]) {
      assert.throws(() => client[method](), /not connected/);
    }
    await assert.rejects(client.connect('127.0.0.1'), /no default port/);
  });

  it('describes the open connection', async () => {
    const { client, peer, port } = await connected(client => client.setDefaultTimeout(1234));
    client.setTcpNoDelay(false);
    assert.deepEqual([client.getRemoteAddress(), client.getRemotePort()], ['127.0.0.1', port]);
    assert.deepEqual([client.getLocalAddress(), client.getLocalPort()], [peer.remoteAddress, peer.remotePort]);
    assert.deepEqual([client.getSoTimeout(), client.getTcpNoDelay()], [1234, false]);
    assert.equal(client.verifyRemote({ remoteAddress: '::ffff:127.0.0.1' }), true);
    assert.equal(client.verifyRemote({ remoteAddress: '127.0.0.2' }), false);
  });

  it('connects again after disconnecting, to the default port and from a chosen one', async () => {
    const { client, port } = await connected();
    client.setSoLinger(true, 5);
    await client.disconnect();
    assert.deepEqual([client.isConnected(), client.getSoLinger()], [false, -1]);
    client.setDefaultPort(port);
    const localPort = await freePort();
    await client.connect('127.0.0.1', undefined, '127.0.0.1', localPort);
    assert.deepEqual([client.isConnected(), client.getLocalPort()], [true, localPort]);
  });

  it('gets its socket from the factory, until null restores the default', async () => {
    let made = 0;
    class Counting extends SocketFactory {
      createSocket(...args) {
        made++;
        return super.createSocket(...args);
      }
    }
    const { client, port } = await connected(client => client.setSocketFactory(new Counting()));
    await client.disconnect();
    client.setSocketFactory(null);
    await client.connect('127.0.0.1', port);
    assert.equal(made, 1);
  });

  it('times a read out', async () => {
    const { client } = await connected();
    client.setSoTimeout(20);
    await assert.rejects(client.read(), { fault: 'timeout' });
  });

  it('resets at once with a linger of 0', async () => {
    const { client, peer } = await connected();
    client.setSoLinger(true, 0);
    const [[error]] = await Promise.all([once(peer.resume(), 'error'), client.disconnect()]);
    assert.equal(error.code, 'ECONNRESET');
  });

  it('delivers unsent data while lingering, and gives up on a peer that reads nothing', async () => {
    for (const reads of [true, false]) {
      const { client, peer } = await connected();
      const socket = client.output;
      socket.write(Buffer.alloc(32 << 20, 'x'));
      client.setSoLinger(true, reads ? 15 : 0.05);
      const [received] = await Promise.all([reads && text(peer), client.disconnect()]);
      assert.equal(socket.destroyed, true);
      if (reads) assert.equal(received.length, 32 << 20);
    }
  });

  it('stays open after a dot-terminated message is piped into it', async () => {
    const { client, peer } = await connected();
    const writer = new DotTerminatedMessageWriter();
    writer.pipe(client.output);
    await once(writer.end('a'), 'end');
    client.output.end('QUIT');
    assert.equal(await text(peer), 'a\r\n.\r\nQUIT');
  });

  it('makes both ends of a TLS connection with one factory', async () => {
    const factory = new TlsSocketFactory({ identity, ca: authority.cert });
    const server = (await factory.createServerSocket(0)).on('secureConnection', socket => socket.end('hello'));
    later(() => server.close());
    const client = new Client();
    client.setSocketFactory(factory);
    await client.connect('localhost', server.address().port);
    assert.equal(await client.read(), 'hello');
    await client.disconnect();
  });
});
