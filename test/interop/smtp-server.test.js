import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import dns from 'node:dns';
import { mock } from 'node:test';
import { Mail } from '../../src/index.ts';
import { authority, expired, otherName, selfSigned } from '../support/certificates.js';
import { cleanUp, later } from '../support/cleanup.js';
import { freePort } from '../support/listen.js';
import { startMailServer, TOKEN, USER } from '../support/mail-server.js';
import { failure, note } from '../support/messages.js';
import { startHttpProxy, startSocksProxy } from '../support/proxies.js';
import { scratchFile } from '../support/scratch.js';

describe('against smtp-server', () => {
  afterEach(() => Mail.close().then(cleanUp));

  for (const security of ['none', 'starttls', 'tls']) {
    it(`logs in and sends with security ${security}`, async () => {
      const server = await startMailServer({ security });
      const receipt = await note(server.account).send();
      const { mail, secure, user } = await server.mailbox.next();
      assert.deepEqual([mail.messageId, secure, user], [receipt.messageId, security !== 'none', USER]);
      assert.match(receipt.response, /^250 .*Queued/);
    });
  }

  for (const method of ['PLAIN', 'LOGIN', 'CRAM-MD5', 'XOAUTH2']) {
    it(`logs in where only ${method} is offered, and reports a wrong secret`, async () => {
      const server = await startMailServer({ authMethods: [method] });
      const secret = method === 'XOAUTH2' ? 'accessToken' : 'password';
      const account = method === 'XOAUTH2' ? { ...server.account, accessToken: TOKEN } : server.account;
      assert.match(await Mail.check(account), /with STARTTLS and logged in as dev@/);
      await failure(
        Mail.check({ ...account, [secret]: 'wrong' }),
        'auth',
        method === 'XOAUTH2' ? /"status":"401"/ : /535.*Check the user name/,
      );
      assert.deepEqual(server.logins, [
        { method, accepted: true },
        { method, accepted: false },
      ]);
    });
  }

  it('shows each refused recipient, and sends to nobody unless `partial` is set', async () => {
    const server = await startMailServer();
    const message = note(server.account, 'ann@example.test, nobody@example.test, busy@example.test');
    const summary = ({ rejected }) => rejected.map(({ address, reply }) => `${address} ${reply.code}`);
    const error = await failure(
      message.send(),
      'refused',
      /nobody@example.test \(550.*busy@example.test \(450.*Nobody got/,
    );
    const receipt = await message.send({ partial: true });
    assert.deepEqual(
      [summary(error), summary(receipt)],
      Array(2).fill(['nobody@example.test 550', 'busy@example.test 450']),
    );
    assert.deepEqual([error.temporary, server.mailbox.all.map(({ to }) => to)], [false, [['ann@example.test']]]);
  });

  it('declares SIZE, and SMTPUTF8 with 8BITMIME for an address that needs them', async () => {
    const server = await startMailServer({ size: 1 << 20 });
    await note(server.account, 'josé@example.test').send();
    const { to, parameters, raw, mail } = await server.mailbox.next();
    assert.deepEqual([to, mail.to.text], [['josé@example.test'], 'josé@example.test']);
    assert.deepEqual({ ...parameters }, { SIZE: String(raw.length), BODY: '8BITMIME', SMTPUTF8: true });
  });

  it('names a mismatch between `security` and the port, both ways', async () => {
    const [plain, secure] = await Promise.all([startMailServer(), startMailServer({ security: 'tls' })]);
    const error = await failure(
      note({ ...plain.account, security: 'tls' }).send(),
      'tls',
      /set "security" to "starttls"/,
    );
    assert.doesNotMatch(error.message, /SSL|error:/);
    await failure(
      note({ ...secure.account, security: 'starttls' }).send(),
      'tls',
      /expects TLS from the first byte.*"tls"/,
    );
  });

  it('says that nothing listens, as a temporary fault', async () => {
    const error = await failure(
      note({ host: '127.0.0.1', port: await freePort() }).send(),
      'connection',
      /connection was refused.*Check "host"/,
    );
    assert.equal(error.temporary, true);
  });

  it('reaches a host of which one address family is dead, through the system resolver', async () => {
    const server = await startMailServer({ ...otherName });
    const both = [
      { address: '::1', family: 6 },
      { address: '127.0.0.1', family: 4 },
    ];
    const lookup = mock.method(dns, 'lookup', (_name, _options, done) => done(null, both));
    later(() => lookup.mock.restore());
    assert.match(
      await Mail.check({ ...server.account, host: `mail.example.test:${server.port}`, port: undefined }),
      /Connected/,
    );
  });

  describe('certificates', () => {
    it('stop an unknown issuer before the login, whatever NODE_TLS_REJECT_UNAUTHORIZED says', async () => {
      const server = await startMailServer();
      process.env.NODE_TLS_REJECT_UNAUTHORIZED = '0';
      later(() => delete process.env.NODE_TLS_REJECT_UNAUTHORIZED);
      await failure(
        Mail.check({ ...server.account, caFile: undefined }),
        'tls',
        /Issuer: Example Test CA.*fingerprint: \w\w:.*caFile/,
      );
      assert.deepEqual(server.logins, []);
    });

    it('can be trusted one at a time, by fingerprint', async () => {
      const server = await startMailServer({ ...selfSigned });
      const { certificate } = await failure(Mail.check(server.account), 'tls');
      assert.equal(certificate.fingerprint, selfSigned.fingerprint);
      await note({ ...server.account, fingerprint: certificate.fingerprint.toLowerCase() }).send();
      await failure(note({ ...server.account, fingerprint: authority.fingerprint }).send(), 'tls');
      await failure(note(server.account).send(), 'tls');
    });

    it('for another name list the names, and expired ones the dates', async () => {
      await failure(
        Mail.check((await startMailServer({ ...otherName })).account),
        'tls',
        /other names: mail.example.test, smtp.example.test/,
      );
      await failure(Mail.check((await startMailServer({ ...expired })).account), 'tls', /valid only from.*clock/);
    });

    it('are read from a CA file in DER or in UTF-16', async () => {
      const { account } = await startMailServer();
      for (const bytes of [
        new X509Certificate(authority.cert).raw,
        Buffer.from(`\ufeff${authority.cert}`, 'utf16le'),
      ]) {
        assert.match(await Mail.check({ ...account, caFile: scratchFile('ca', bytes) }), /Connected/);
      }
      await failure(Mail.check({ ...account, caFile: scratchFile('ca', 'hello') }), 'config', /holds no certificate/);
    });
  });

  for (const [scheme, start] of [
    ['http', startHttpProxy],
    ['socks5', startSocksProxy],
  ]) {
    describe(`through a ${scheme} proxy`, () => {
      it('sends, with the proxy resolving the name', async () => {
        const proxy = await start({ login: 'me:p@ss' });
        for (const security of ['starttls', 'tls']) {
          const server = await startMailServer({ security, ...otherName });
          await note({
            ...server.account,
            host: 'mail.example.test',
            proxy: `${scheme}://me:p%40ss@127.0.0.1:${proxy.port}`,
          }).send();
          assert.deepEqual([proxy.targets.at(-1), server.mailbox.all.length], [`mail.example.test:${server.port}`, 1]);
        }
      });

      it('says whether the proxy or the server failed', async () => {
        const [proxy, dead] = await Promise.all([start({ login: 'me:right' }), freePort()]);
        const via = (login, port) =>
          note({ host: '127.0.0.1', port: dead, proxy: `${scheme}://${login}@127.0.0.1:${port}` }).send();
        await failure(via('me:right', dead), 'connection', /^The proxy could not be reached/);
        await failure(via('me:hunter2', proxy.port), 'connection', /^(?!.*hunter2)Could not use the proxy/);
        await failure(via('me:right', proxy.port), 'connection', /^The server .* could not be reached from the proxy/);
      });
    });
  }
});
