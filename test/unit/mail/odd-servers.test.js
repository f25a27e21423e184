import assert from 'node:assert/strict';
import { Mail, SocketFactory } from '../../../src/index.ts';
import { accountFromEnvironment, resolveAccount } from '../../../src/mail/account.ts';
import { ProbingSocketFactory } from '../../../src/mail/adapters/tls-probe.ts';
import { cleanUp, later } from '../../support/cleanup.js';
import { freePort } from '../../support/listen.js';
import { failure, note } from '../../support/messages.js';
import { startHttpProxy, startSocksProxy } from '../../support/proxies.js';
import { CUT, STALL, startScriptedServer } from '../../support/scripted-server.js';
import { until } from '../../support/until.js';

const LOGIN = { user: 'dev', password: 'pass-word' };
const logins = server => server.commands.filter(line => line.startsWith('AUTH')).map(line => line.split(' ')[1]);

describe('an odd server or network', () => {
  afterEach(() => Mail.close().then(cleanUp));

  for (const [reply, tried] of [
    ['502 5.5.1 Command not implemented', ['PLAIN', 'LOGIN']],
    ['504 5.7.4 Unrecognized authentication type', ['PLAIN', 'LOGIN']],
    ['534 5.7.9 Authentication mechanism is too weak', ['PLAIN', 'LOGIN']],
    ['535 5.7.8 No', ['PLAIN']],
    ['534 5.7.9 Application-specific password required', ['PLAIN']],
    ['500 Error: authentication failed', ['PLAIN']],
    ['454 4.7.0 Later', ['PLAIN']],
  ]) {
    it(`that answers PLAIN with ${reply} is tried with ${tried.join(', then ')}`, async () => {
      const script = (step, { count }) => (step === 'AUTH' && count === 1 ? reply : undefined);
      const server = await startScriptedServer({ offers: ['AUTH PLAIN LOGIN CRAM-MD5'], script });
      const checking = Mail.check({ ...server.account, ...LOGIN });
      await (tried.length > 1 ? checking : failure(checking, 'auth'));
      assert.deepEqual(logins(server), tried);
    });
  }

  it('gets a password from a variable without its line end, but with its spaces', async () => {
    const server = await startScriptedServer({ offers: ['AUTH PLAIN'] });
    const given = accountFromEnvironment({ SENDOFF_USER: 'dev\r', SENDOFF_PASSWORD: ' pass word \r\n' });
    await Mail.check({ ...server.account, ...given });
    assert.equal(server.commands[1], `AUTH PLAIN ${btoa('\0dev\0 pass word ')}`);
  });

  for (const [how, helo] of [
    ['hangs up', CUT],
    ['takes HELO, which has no STARTTLS', '250 Hello'],
  ]) {
    it(`that refuses our name and then ${how} is cured by \`helloName\``, async () => {
      const script = (step, { line }) =>
        step === 'HELO' ? helo : step === 'EHLO' && line !== 'EHLO pc.example.test' ? '550 Go away' : undefined;
      const { account } = await startScriptedServer({ starttls: true, script });
      await failure(note(account).send(), 'connection', /550 Go away.*Set "helloName"/);
      await note({ ...account, helloName: 'pc.example.test' }).send();
    });
  }

  it('that is silent after BDAT is cured by `chunking`', async () => {
    const script = step => (step === 'end' && server.commands.at(-1).startsWith('BDAT') ? STALL : undefined);
    const server = await startScriptedServer({ offers: ['PIPELINING', 'CHUNKING'], script });
    const error = await failure(
      note({ ...server.account, timeoutSeconds: 0.2 }).send(),
      'unknown-outcome',
      /turn off "chunking"/,
    );
    assert.equal(error.setting, 'chunking');
    await note({ ...server.account, chunking: false }).send();
  });

  it('that hangs up on a wrong address is reported for the address', async () => {
    const script = (step, { socket }) => (step === 'RCPT' ? socket.end('550 No such user\r\n') && STALL : undefined);
    const { account } = await startScriptedServer({ script });
    await failure(
      note(account, 'nobody@example.test, ann@example.test').send(),
      'refused',
      /nobody@example.test \(550/,
    );
  });

  it('is told of 8-bit text, and gets none if it lacks 8BITMIME', async () => {
    const message = await note().render();
    const eightBit = { ...message, envelope: { ...message.envelope, sender: '', eightBit: true } };
    const [able, unable] = [await startScriptedServer({ offers: ['8BITMIME'] }), await startScriptedServer()];
    await Mail.newMessage(able.account).setRendered(eightBit).send();
    await failure(Mail.newMessage(unable.account).setRendered(eightBit).send(), 'refused', /lacks 8BITMIME/);
    assert.deepEqual([able.commands[1], unable.commands.length], ['MAIL FROM:<> BODY=8BITMIME', 1]);
  });

  it('that pauses in its greeting, as postscreen does, gets no second connection', async () => {
    const script = (step, { socket }) =>
      step === 'greeting' ? socket.write('220-mx.example.test\r\n') && STALL : undefined;
    const server = await startScriptedServer({ script });
    for (const proxy of [undefined, (await startSocksProxy({ coalesce: true })).url])
      await failure(Mail.check({ ...server.account, proxy, timeoutSeconds: 0.4 }), 'connection', /silent/);
    assert.deepEqual([server.connections, server.packets], [2, []]);
  });

  it('that is silent is probed for TLS, except on ports 25 and 587', async () => {
    const { port: silent } = await startScriptedServer({ script: () => STALL });
    const plain = { createSocket: () => new SocketFactory().createSocket('127.0.0.1', silent) };
    const probed = [];
    const tls = { createSocket: (_host, port) => Promise.reject(probed.push(port)) };
    for (const port of [25, 587, 2465]) {
      const factory = new ProbingSocketFactory(plain, tls, resolveAccount({ timeoutSeconds: 0.01 }));
      const socket = await factory.createSocket('mx.example.test', port);
      later(() => socket.destroy());
    }
    // A probe of an earlier port would have come before this one.
    await until(() => probed.includes(2465));
    assert.deepEqual(probed, [2465]);
  });

  it('is heard when its greeting shares a packet with the proxy’s answer', async () => {
    for (const start of [startHttpProxy, startSocksProxy]) {
      const [{ account }, { url: proxy }] = [
        await startScriptedServer({ starttls: true }),
        await start({ coalesce: true }),
      ];
      await note({ ...account, proxy }).send();
      await failure(note({ ...account, proxy, security: 'tls' }).send(), 'tls', /in plain text/);
    }
  });

  it('that cannot be reached is not tried through the web proxy, and the error says so', async () => {
    const [proxy, port] = [await startHttpProxy(), await freePort()];
    const account = { host: '127.0.0.1', port, webProxy: proxy.url };
    await failure(Mail.check(account), 'connection', /SMTP does not go through the web proxy \(http\.proxy.*"proxy"/);
    await failure(Mail.check({ ...account, noProxy: '127.0.0.1' }), 'connection', /you are online\.$/);
    assert.deepEqual(proxy.targets, []);
  });
});
