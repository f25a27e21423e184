import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import * as library from '../../../src/index.ts';
import { accountFromEnvironment, overlay, resolveAccount } from '../../../src/mail/account.ts';
import { failure, note } from '../../support/messages.js';

const { Mail } = library;

describe('the Mail factory', () => {
  afterEach(() => Mail.configure());

  it('exports no adapter', () =>
    assert.deepEqual(
      Object.keys(library).filter(name => /adapter/i.test(name)),
      [],
    ));

  it('uses the configured account for a message that names none, and shows an adapter no secret in print', async () => {
    let seen;
    Mail.registerAdapter('memory', { send: async (_message, account) => void (seen = account) });
    Mail.configure({ adapter: 'memory', from: 'dev@example.test', password: 'hunter2' });
    assert.deepEqual((await Mail.newMessage().addRecipient('ann@example.test').send()).accepted, ['ann@example.test']);
    assert.equal(seen.password, 'hunter2');
    assert.doesNotMatch(inspect(seen) + JSON.stringify(seen), /hunter2/);
  });

  it('checks an adapter before accepting it', () => {
    for (const [name, adapter] of [
      ['x', {}],
      ['x', null],
      ['x', { send() {}, close: 1 }],
      ['smtp', { send() {} }],
      ['', { send() {} }],
    ]) {
      assert.throws(() => Mail.registerAdapter(name, adapter), { kind: 'config' });
    }
  });

  it('does not take an adapter’s unexplained failure for "not sent"', () => {
    Mail.registerAdapter('broken', { send: () => Promise.reject(new Error('boom')) });
    return failure(note({ adapter: 'broken' }).send(), 'unknown-outcome', /boom/);
  });

  for (const [account, words] of [
    [{}, /No mail server is set/],
    [{ adapter: 'pigeon' }, /no adapter named "pigeon".*smtp, local, sendmail, graph/],
    [{ host: 'smtp://user:hunter2@example.test' }, /^(?!.*hunter2).*"host" must be a server name/],
    [{ port: 70_000 }, /"port"/],
    [{ security: 'ssl' }, /tls, starttls or none/],
    [{ proxy: 'ftp://example.test' }, /"proxy"/],
    [{ helloName: 'pc\r\nRSET' }, /"helloName"/],
    [{ chunking: 'no' }, /"chunking" must be true or false/],
    [{ timeoutSeconds: 0 }, /"timeoutSeconds"/],
    [{ host: '127.0.0.1', caFile: '/no/such.pem' }, /no such file/],
  ]) {
    it(`names the mistake in ${JSON.stringify(account)}`, () => failure(note(account).send(), 'config', words));
  }
});

describe('an account', () => {
  for (const [given, expected] of [
    [{ host: 'a.example.test' }, 'a.example.test 587 starttls'],
    [{ host: 'a.example.test', port: 465 }, 'a.example.test 465 tls'],
    [{ host: ' A.example.test:465 ' }, 'a.example.test 465 tls'],
    [{ host: '[::1]' }, '::1 587 starttls'],
    [{ host: '[::1]:25', security: 'none' }, '::1 25 none'],
    [overlay({ host: '[::1]:25' }, { port: 465 }), '::1 465 tls'],
    [overlay({ host: 'a.example.test:25' }, { host: 'b.example.test' }), 'b.example.test 587 starttls'],
    [accountFromEnvironment({ SENDOFF_HOST: '::1', SENDOFF_PORT: '2525', SENDOFF_SECURITY: '' }), '::1 2525 starttls'],
  ]) {
    it(`${JSON.stringify(given)} means ${expected}`, () => {
      const { host, port, security } = resolveAccount(given);
      assert.equal([host, port, security].join(' '), expected);
    });
  }
});
