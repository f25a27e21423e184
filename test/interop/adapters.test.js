import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { LocalInbox } from '../../src/inbox/local-inbox.ts';
import { Mail, MailError } from '../../src/index.ts';
import { keepsTheAdapterContract } from '../support/adapter-contract.js';
import { later } from '../support/cleanup.js';
import { startGraphServer } from '../support/graph-server.js';
import { freePort } from '../support/listen.js';
import { startMailServer } from '../support/mail-server.js';
import { Mailbox, parse } from '../support/mailbox.js';
import { failure, note } from '../support/messages.js';
import { scratch, scratchFile } from '../support/scratch.js';

describe('the smtp adapter', () => keepsTheAdapterContract(startMailServer));

describe('the local adapter', () => {
  keepsTheAdapterContract(async () => {
    const mailbox = new Mailbox();
    const onMessage = ({ file, sender, recipients }) =>
      mailbox.add({ raw: fs.readFileSync(file), from: sender, to: recipients });
    const inbox = await LocalInbox.start({ dir: scratch(), onMessage });
    later(() => inbox.close());
    return { mailbox, account: { adapter: 'local', port: inbox.port } };
  });

  it('gives nothing to a server that is not Local Inbox, and says how to start one', async () => {
    const real = await startMailServer({ security: 'none', login: false });
    await failure(note({ adapter: 'local', port: real.port }).send(), 'config', /is not Local Inbox/);
    await failure(note({ adapter: 'local', port: await freePort() }).send(), 'connection', /sendoff inbox --port/);
  });
});

describe('the sendmail adapter', () => {
  function program(script) {
    const sendmailPath = scratchFile('send mail', `#!/bin/sh\ncd "$(dirname "$0")"\n${script}\n`);
    fs.chmodSync(sendmailPath, 0o755);
    const read = name => fs.readFileSync(path.join(sendmailPath, '..', name));
    return {
      account: { adapter: 'sendmail', sendmailPath },
      read,
      args: () => String(read('args')).trimEnd().split('\n'),
    };
  }
  const RECORD = 'printf "%s\\n" "$@" >>args; cat >>message';

  keepsTheAdapterContract(() => {
    const { account, read, args } = program(RECORD);
    return {
      account,
      mailbox: {
        next: async () => ({
          raw: read('message'),
          mail: await parse(read('message')),
          from: args()[2],
          to: args().slice(4),
        }),
      },
    };
  });

  it('uses no shell, and local line ends', async () => {
    const { account, read, args } = program(RECORD);
    await note(account, '-oQ`id`$HOME@example.test').send();
    assert.deepEqual(args(), ['-i', '-f', 'dev@example.test', '--', '-oQ`id`$HOME@example.test']);
    assert.doesNotMatch(String(read('message')), /\r/);
  });

  it('reads the program’s exit code as one of the three outcomes', async () => {
    assert.equal(
      (await failure(note(program('echo Queue full >&2; exit 75').account).send(), 'refused', /Queue full/)).temporary,
      true,
    );
    assert.equal((await failure(note(program('exit 67').account).send(), 'refused')).temporary, false);
    await failure(note(program('kill -9 $$').account).send(), 'unknown-outcome');
    await failure(note({ ...program('exec sleep 60').account, timeoutSeconds: 0.01 }).send(), 'unknown-outcome');
    await failure(note({ adapter: 'sendmail', sendmailPath: '/no/such' }).send(), 'config', /not found/);
  });
});

describe('the graph adapter, against a stand-in', () => {
  keepsTheAdapterContract(startGraphServer);
  const answering = (status, headers, times = Infinity) =>
    startGraphServer((response, count) => count <= times && response.writeHead(status, headers).end());

  it('waits as long as Retry-After says, and then sends once', async () => {
    const times = [];
    const server = await startGraphServer(
      (response, count) =>
        times.push(performance.now()) && count === 1 && response.writeHead(429, { 'Retry-After': '1' }).end(),
    );
    await note(server.account).send();
    assert.equal(server.mailbox.all.length, 1);
    assert.ok(times[1] - times[0] >= 990);
  });

  it('leaves a long wait to the caller, and gives up on endless short ones', async () => {
    const error = await failure(
      note((await answering(429, { 'Retry-After': '600' })).account).send(),
      'refused',
      /again in 600 s/,
    );
    assert.deepEqual([error.temporary, error.retryAfterSeconds], [true, 600]);
    const server = await answering(503, { 'Retry-After': new Date(0).toUTCString() });
    await failure(note(server.account).send(), 'refused');
    assert.equal(server.requests, 4);
  });

  it('never repeats a request whose outcome is unknown', async () => {
    for (const server of [await answering(504), await startGraphServer(response => response.destroy())]) {
      await failure(note(server.account).send(), 'unknown-outcome');
      assert.equal(server.requests, 1);
    }
  });

  it('refuses a wrong token, a large message and an unencrypted endpoint', async () => {
    const { account } = await startGraphServer();
    await failure(Mail.check({ ...account, accessToken: 'old' }), 'auth', /InvalidAuthenticationToken.*Sign in again/);
    await failure(
      note(account)
        .addAttachment({ filename: 'a', content: Buffer.alloc(3 << 20) })
        .send(),
      'refused',
      /4\.1 MB.*at most 3 MB/,
    );
    await failure(note({ ...account, graphUrl: 'http://graph.example.test' }).send(), 'config', /https/);
  });
});

describe('a registered adapter', () =>
  keepsTheAdapterContract(() => {
    const mailbox = new Mailbox();
    Mail.registerAdapter('memory', {
      check: async () => 'Ready.',
      async send({ envelope, size, stream }, _account, { signal, onProgress }) {
        onProgress?.({ stage: 'sending', sent: 0, total: size });
        const raw = await buffer(stream());
        if (signal?.aborted) throw new MailError('cancelled', 'Cancelled.');
        mailbox.add({ raw, from: envelope.sender, to: envelope.recipients });
      },
    });
    return { mailbox, account: { adapter: 'memory' } };
  }));
