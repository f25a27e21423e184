import assert from 'node:assert/strict';
import fs from 'node:fs';
import { MailError } from '../../../src/mail/mail-error.ts';
import { StoredMail } from '../../../src/office/stored-mail.ts';
import { cleanUp } from '../../support/cleanup.js';
import { PASSWORD, startMailServer } from '../../support/mail-server.js';
import { openOffice, serverSettings } from '../../support/office.js';
import { openForm } from '../../support/open-form.js';
import { CUT, STALL, startScriptedServer } from '../../support/scripted-server.js';

async function officeWith(server, more) {
  const office = await openOffice({ user: { ...serverSettings(server), ...more } });
  const bodies = async () => (await office.drafts.list()).map(({ draft }) => draft.body);
  return { ...office, bodies, mail: new StoredMail(office.shelves, office.questions) };
}

/** Puts a file in the place of one of the store's folders. Gives the function that undoes it. */
function block({ store }, area) {
  fs.rmSync(store.path(area), { recursive: true });
  fs.writeFileSync(store.path(area), '');
  return () => fs.rmSync(store.path(area));
}

describe('a draft’s life', () => {
  afterEach(cleanUp);

  it('ends in Sent, with the form closed and the recipients remembered', async () => {
    const server = await startMailServer({ login: false });
    const office = await officeWith(server, { signature: 'Dev' });
    const form = openForm(office);
    await Promise.all([form.send(), form.send()]);
    assert.equal((await server.mailbox.next()).mail.text, 'Text\n\n-- \nDev\n');
    assert.deepEqual([form.draft.life, await office.bodies(), await office.outbox.list()], ['closed', [], []]);
    assert.deepEqual([(await office.sent.list(9)).total, server.mailbox.all.length], [1, 1]);
  });

  it('leaves nothing behind a form that was only looked at, and keeps one that was typed in', async () => {
    const office = await openOffice();
    const [looked, typed, emptied] = [openForm(office), openForm(office), openForm(office)];
    for (const { draft } of [looked, typed, emptied]) await draft.save();
    typed.draft.edit({ body: 'Mine' });
    emptied.draft.edit({ to: [], subject: '', body: ' ' });
    for (const { draft } of [looked, typed, emptied]) await draft.close();
    assert.deepEqual(
      (await office.drafts.list()).map(({ draft }) => draft.body),
      ['Mine'],
    );
  });

  it('goes on after Local Inbox has caught it, so that it can be sent for real', async () => {
    const office = await openOffice();
    const form = openForm(office, { from: 'dev@example.test' });
    await form.send();
    assert.match(form.report.text, /^Not delivered/);
    await form.draft.close();
    assert.deepEqual([form.acted, (await office.drafts.list()).length], [[['open', 'inbox']], 1]);
  });

  it('takes no edit while it is being sent, and is whole again after Cancel', async () => {
    const office = await officeWith(
      await startScriptedServer({ script: step => (step === 'MAIL' ? STALL : undefined) }),
    );
    const form = openForm(office);
    const sending = form.send();
    await form.shows(/^Sending/);
    assert.equal(form.draft.edit({ body: 'Too late' }), false);
    form.press('Cancel');
    await sending;
    assert.match(form.report.text, /cancelled. Nothing was sent/);
    assert.deepEqual([form.draft.life, await office.bodies(), await office.outbox.list()], ['written', ['Text'], []]);
  });

  it('is sent, and announced, when its form closes meanwhile', async () => {
    const server = await startMailServer({ login: false });
    const office = await officeWith(server);
    const form = openForm(office);
    await Promise.all([form.send(), form.draft.close()]);
    assert.deepEqual([office.told[0].receipt.accepted, await office.bodies()], [['ann@example.test'], []]);
  });

  it('is not sent when another window has sent it meanwhile, and keeps the text', async () => {
    const server = await startMailServer({ login: false });
    const office = await officeWith(server);
    const form = openForm(office);
    await form.draft.save();
    await office.drafts.discard(form.draft.id);
    const saves = [];
    form.draft.events.on('saved', (_id, asCopy) => saves.push(asCopy));
    form.draft.edit({});
    await form.send();
    assert.deepEqual([saves, await office.bodies(), server.mailbox.all], [[true], ['Text'], []]);
  });

  for (const area of ['tmp', 'outbox']) {
    it(`sends nothing and stays whole while the store’s ${area} cannot be written`, async () => {
      const server = await startMailServer({ login: false });
      const office = await officeWith(server);
      const form = openForm(office);
      if (area === 'outbox') await form.draft.save();
      const unblock = block(office, area);
      await form.send();
      assert.match(form.report.text, /Could not save to/);
      assert.deepEqual([form.draft.life, server.mailbox.all], ['written', []]);
      unblock();
      await form.send();
      assert.equal((await server.mailbox.next()).mail.text, 'Text\n');
    });
  }

  it('keeps the time that it was scheduled for, until it is sent without one', async () => {
    const office = await officeWith(await startMailServer({ login: false }), { undoSeconds: 60 });
    const at = Date.now() + 3_600_000;
    const timeAfter = async (form, request) => {
      await form.send(request);
      await office.mail.takeBack(form.draft.id);
      return (await office.drafts.read(form.draft.id)).draft.sendAt;
    };
    assert.equal(await timeAfter(openForm(office), { at }), at);
    assert.equal(await timeAfter(openForm(office, { sendAt: at })), undefined);
  });

  it('is handed over by an account that may not send, after the same warnings, and stays a draft', async () => {
    const office = await openOffice({ user: { from: 'dev@example.test', signature: 'Dev', handOver: 'clipboard' } });
    const handOver = async (way, { body }) => ({ tone: 'info', text: `${way}: ${body}` });
    const form = openForm({ ...office, handOver }, { subject: '' });
    await form.send();
    await form.press('Copy Anyway');
    assert.equal(form.report.text, 'clipboard: Text\n\n-- \nDev');
    assert.deepEqual([form.draft.life, await office.outbox.list()], ['written', []]);
  });

  it('is queued when its account cannot be unlocked for the moment', async () => {
    const office = await officeWith(await startMailServer({ login: false }));
    office.credentials.unlock = () => Promise.reject(new MailError('connection', 'Offline.', { temporary: true }));
    const form = openForm(office);
    await form.send();
    assert.match(form.report.text, /queued in the Outbox.*Offline/);
  });

  it('stops at each warning once', async () => {
    const server = await startMailServer({ login: false });
    const form = openForm(await officeWith(server), { subject: '' });
    await form.send();
    assert.deepEqual([form.report.points, server.mailbox.all], [['The message has no subject.'], []]);
    await form.press('Send Anyway');
    assert.equal(server.mailbox.all.length, 1);
  });

  it('asks again after a wrong password', async () => {
    const server = await startMailServer();
    const office = await officeWith(server);
    const form = openForm(office);
    office.questions.answers.push('wrong', PASSWORD);
    await form.send();
    assert.match(form.report.text, /refused the login/);
    await form.send();
    assert.match(office.questions.asked[1], /refused the saved password/);
    assert.deepEqual(
      server.logins.map(({ accepted }) => accepted),
      [false, true],
    );
  });

  it('waits in the outbox for Undo, and is a draft again after it', async () => {
    const server = await startMailServer({ login: false });
    const office = await officeWith(server, { undoSeconds: 600 });
    const form = openForm(office);
    await form.send();
    assert.deepEqual([form.draft.life, Object.keys(form.report.actions)], ['posted', ['Undo']]);
    await office.mail.takeBack(form.draft.id);
    await form.flow.followOutbox();
    assert.deepEqual([form.draft.life, await office.bodies(), server.mailbox.all], ['written', ['Text'], []]);
  });

  it('comes back without those who have it already', async () => {
    const server = await startMailServer({ login: false });
    const office = await officeWith(server);
    const form = openForm(office, { to: ['ann@example.test', 'nobody@example.test'] });
    await form.send();
    assert.deepEqual([Object.keys(form.report.refused), server.mailbox.all], [['nobody@example.test'], []]);
    office.settings.user.undoSeconds = 0.001;
    await form.press('Send to the Others');
    office.postOffice.open();
    await office.next('announce');
    await office.mail.takeBack(form.draft.id);
    await form.flow.followOutbox();
    assert.deepEqual([form.draft.content.to, server.mailbox.all.length], [['nobody@example.test'], 1]);
  });

  it('is repeated after "may have been sent" only on the user’s word, and with the same bytes', async () => {
    const script = (step, { connection }) => (step === 'end' && connection === 1 ? CUT : undefined);
    const server = await startScriptedServer({ script });
    const office = await officeWith(server);
    const form = openForm(office);
    await form.send();
    assert.deepEqual(Object.keys(form.report.actions), ['Send Again', 'Mark as Sent', 'Edit']);
    assert.deepEqual(
      [await office.mail.claim(form.draft.id), await office.mail.takeBack(form.draft.id)],
      [undefined, false],
    );
    office.questions.answers.push('Send Again');
    await office.postOffice.attempt(await office.mail.claim(form.draft.id));
    assert.deepEqual((await server.mailbox.next()).raw, (await server.mailbox.next()).raw);
    await form.flow.followOutbox();
    assert.equal(form.draft.life, 'closed');
  });
});
