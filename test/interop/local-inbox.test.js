import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import nodemailer from 'nodemailer';
import { LocalInbox } from '../../src/inbox/local-inbox.ts';
import { cleanUp, later } from '../support/cleanup.js';
import { parse } from '../support/mailbox.js';
import { scratch } from '../support/scratch.js';

const ENVELOPE = 'MAIL FROM:<a@example.test>\r\nRCPT TO:<b@example.test>\r\nDATA\r\n';

async function start(options) {
  const dir = scratch();
  const inbox = await LocalInbox.start({ dir, ...options });
  later(() => inbox.close());
  const files = () => fs.readdirSync(dir).map(name => fs.readFileSync(path.join(dir, name), 'latin1'));
  /** Says it all at once, and returns the code of each reply. */
  const say = async input =>
    (await text(net.connect(inbox.port, '127.0.0.1').end(input))).match(/^\d{3}(?= )/gm).join(' ');
  return { inbox, dir, files, say };
}

describe('Local Inbox', () => {
  afterEach(cleanUp);

  it('takes mail from nodemailer, with any login, as a private .eml file', async () => {
    const { inbox, dir } = await start();
    const transport = nodemailer.createTransport({
      host: '127.0.0.1',
      port: inbox.port,
      auth: { user: 'app', pass: 'anything' },
    });
    await transport.sendMail({ from: 'app@example.test', to: 'ann@example.test', subject: 'Zoë', text: '.\nend\n' });
    const [name, ...others] = fs.readdirSync(dir);
    const mail = await parse(fs.readFileSync(path.join(dir, name)));
    assert.deepEqual([path.extname(name), others, mail.subject, mail.text], ['.eml', [], 'Zoë', '.\nend\n']);
    assert.equal(fs.statSync(path.join(dir, name)).mode & 0o777, 0o600);
  });

  it('keeps in step with a client that says everything at once', async () => {
    const { say, files } = await start();
    assert.equal(
      await say(`DATA\r\nhelo x\r\n${ENVELOPE}a\n.\nQUIT\r\n..b\r\n.\r\nFOO\r\nQUIT\r\n`),
      '220 503 250 250 250 354 250 502 221',
    );
    assert.deepEqual(files(), ['a\n.\nQUIT\r\n.b\r\n']);
  });

  it('refuses a message past its size or line limit, keeps nothing of it, and goes on', async () => {
    const { say, files } = await start({ maxSize: 2 << 20 });
    assert.equal(await say('MAIL FROM:<> SIZE=9999999\r\n'), '220 552');
    assert.equal(await say(`${ENVELOPE}${'line\r\n'.repeat(400_000)}.\r\nNOOP\r\n`), '220 250 250 354 552 250');
    assert.equal(await say(`${ENVELOPE}${'x'.repeat(1_100_000)}\r\n.\r\nNOOP\r\n`), '220 250 250 354 500 250');
    assert.equal(await say('x'.repeat(20_000)), '220 500');
    assert.deepEqual(files(), []);
  });

  it('keeps nothing of a message that is cut off, or that a web page posts', async () => {
    const { say, files } = await start();
    assert.equal(await say(`${ENVELOPE}half`), '220 250 250 354');
    assert.equal(await say(`POST / HTTP/1.1\r\n\r\n${ENVELOPE}a\r\n.\r\n`), '220');
    assert.deepEqual(files(), []);
  });

  it('listens on 127.0.0.1 only', async () => {
    const { inbox } = await start();
    await assert.rejects(once(net.connect(inbox.port, '::1'), 'connect'));
  });
});
