import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { Mail } from '../../src/index.ts';
import { cleanUp } from './cleanup.js';
import { failure, note } from './messages.js';
import { scratchFile } from './scratch.js';

/** What every adapter promises. `start` gives an account, and a mailbox of what arrives through it. */
export function keepsTheAdapterContract(start) {
  let account;
  let mailbox;
  beforeEach(async () => ({ account, mailbox } = await start()));
  afterEach(() => Mail.close().then(cleanUp));

  /** A message sent afterwards is the first to arrive. */
  async function assertNothingArrived() {
    const { messageId } = await note(account).send();
    assert.equal((await mailbox.next()).mail.messageId, messageId);
  }

  it('delivers the message whole, and says so in the receipt', async () => {
    const content = randomBytes(300_000);
    const message = note(account)
      .setSubject('Grüße 你好')
      .setContent('Zoë\n.\n..end\n')
      .addAttachment({ filename: 'é.bin', content });
    const receipt = await message.send();
    const { mail, from } = await mailbox.next();
    assert.deepEqual(
      [from, mail.subject, mail.text, mail.messageId],
      ['dev@example.test', 'Grüße 你好', 'Zoë\n.\n..end\n', receipt.messageId],
    );
    assert.deepEqual(
      [mail.attachments[0].content, receipt.accepted, receipt.rejected],
      [content, ['ann@example.test'], []],
    );
  });

  it('delivers to Bcc without naming it, and to each address once', async () => {
    await note(account).addCC('bob@example.test').addBCC('cy@example.test, ann@example.test').send();
    const { to, raw } = await mailbox.next();
    assert.deepEqual(to, ['ann@example.test', 'bob@example.test', 'cy@example.test']);
    assert.doesNotMatch(String(raw), /cy@example|^bcc/im);
  });

  it('delivers nothing when an attachment vanishes', async () => {
    const path = scratchFile('a.txt', 'text');
    const message = await note(account).addAttachment({ path }).render();
    fs.rmSync(path);
    await failure(Mail.newMessage(account).setRendered(message).send(), 'input', /Could not attach/);
    await assertNothingArrived();
  });

  it('delivers nothing when cancelled as it starts', async () => {
    const controller = new AbortController();
    await failure(note(account).send({ signal: controller.signal, onProgress: () => controller.abort() }), 'cancelled');
    await assertNothingArrived();
  });

  it('can be checked without sending', async () => {
    assert.match(await Mail.check(account), /\w/);
    await assertNothingArrived();
  });
}
