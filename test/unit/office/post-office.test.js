import assert from 'node:assert/strict';
import { readProfile } from '../../../src/accounts/read-profile.ts';
import { newDraft } from '../../../src/draft/draft.ts';
import { MessageBuilder } from '../../../src/mail/message-builder.ts';
import { StoredMail } from '../../../src/office/stored-mail.ts';
import { UserAccount } from '../../../src/office/user-account.ts';
import { cleanUp } from '../../support/cleanup.js';
import { freePort } from '../../support/listen.js';
import { PASSWORD, startMailServer } from '../../support/mail-server.js';
import { memory, openOffice, serverSettings } from '../../support/office.js';

const DRAFT = newDraft({ to: ['ann@example.test'], subject: 'Hello', body: 'Text', format: 'text' });

function send({ postOffice, settings }) {
  const profile = readProfile(settings);
  return postOffice.send(
    DRAFT,
    undefined,
    async draft => ({ message: await postOffice.render(draft, profile), profile }),
    {},
  );
}

describe('the post office', () => {
  afterEach(cleanUp);

  it('finishes a send that began just before the window closed', async () => {
    const office = await openOffice({ user: serverSettings(await startMailServer({ login: false })) });
    const sending = send(office);
    await office.postOffice.close();
    assert.deepEqual([(await office.sent.list(9)).total, await office.outbox.list()], [1, []]);
    await sending;
  });

  it('counts a send as done when the IMAP copy fails', async () => {
    const server = await startMailServer({ login: false });
    const office = await openOffice({
      user: { ...serverSettings(server), 'imap.host': '127.0.0.1', 'imap.port': await freePort() },
    });
    const [warning, { receipt }] = await Promise.all([office.next('warn'), send(office)]);
    assert.match(warning, /^The message was sent. No copy was filed on 127.0.0.1/);
    assert.deepEqual([receipt.accepted, await office.outbox.list()], [['ann@example.test'], []]);
  });

  it('leaves a message that it has no password for to the window that has', async () => {
    const server = await startMailServer();
    const work = await openOffice({ user: serverSettings(server) });
    const other = await openOffice({ root: work.root });
    const profile = readProfile(work.settings);
    await work.credentials.keep(profile, PASSWORD);
    const message = await work.postOffice.render(DRAFT, profile);
    await work.outbox.post((await work.drafts.create(DRAFT)).id, { message, profile, notBefore: 1 + Date.now() });
    assert.deepEqual(
      [await other.credentials.canUnlock(profile), await work.credentials.canUnlock(profile)],
      [false, true],
    );
    other.postOffice.open();
    work.postOffice.open();
    assert.deepEqual([(await work.next('announce')).receipt.accepted, other.told], [['ann@example.test'], []]);
  });
});

describe('another extension', () => {
  afterEach(cleanUp);

  const sendAs = (caller, { postOffice, consent, settings }) =>
    new MessageBuilder(new UserAccount(postOffice, consent, settings, caller))
      .addRecipient('ann@example.test')
      .setSubject('Hi')
      .send();

  it('is asked about each time until it is always allowed, and again after a reset', async () => {
    const office = await openOffice({ user: serverSettings(await startMailServer({ login: false })) });
    const caller = { id: 'acme.builds' };
    await assert.rejects(sendAs(caller, office), { kind: 'cancelled' });
    office.questions.answers.push('Allow Once', 'Always Allow');
    for (let count = 0; count < 3; count++) await sendAs(caller, office);
    assert.equal(office.questions.asked.length, 3);
    await assert.rejects(sendAs(undefined, office), { kind: 'cancelled' });
    assert.doesNotMatch(office.questions.asked[3], /Always Allow/);
    await office.consent.reset();
    await assert.rejects(sendAs(caller, office), { kind: 'cancelled' });
  });

  it('learns from the receipt what did not arrive as written', async () => {
    const { postOffice, consent, settings, questions } = await openOffice({
      user: serverSettings(await startMailServer({ login: false })),
    });
    questions.answers.push('Allow Once');
    const message = new MessageBuilder(new UserAccount(postOffice, consent, settings, undefined));
    const { warnings } = await message.addRecipient('ann@example.test').setMarkdown('![chart](cid:chart)').send();
    assert.match(warnings.join(), /cid:chart, which is not attached/);
  });

  it('keeps the leave that version 0.1 stored for it', async () => {
    const user = serverSettings(await startMailServer({ login: false }));
    const office = await openOffice({
      user,
      global: memory({ allowed: ['WPgpeUhJBuh2lSBIGv4NgVFzHjK6R5waw6B7rSQ1d24'] }),
    });
    await sendAs({ id: 'acme.builds' }, office);
    assert.deepEqual(office.questions.asked, []);
  });

  it('hears of a failure itself, and nothing is retried behind its back', async () => {
    const server = await startMailServer({ login: false });
    const office = await openOffice({ user: serverSettings(server) });
    await server.close();
    office.questions.answers.push('Allow Once');
    await assert.rejects(sendAs({ id: 'acme.builds' }, office), { kind: 'connection' });
    assert.deepEqual([await office.outbox.list(), await office.drafts.list()], [[], []]);
  });

  it('leaves a message that can be taken back as a draft, Bcc and all', async () => {
    const office = await openOffice({ user: serverSettings(await startMailServer({ login: false })) });
    const profile = readProfile(office.settings);
    const message = await office.postOffice.render({ ...DRAFT, bcc: ['cy@example.test'] }, profile);
    const { id } = await office.outbox.post((await office.drafts.create(newDraft())).id, {
      message,
      profile,
      notBefore: 9e12,
    });
    await new StoredMail(office.shelves, office.questions).takeBack(id);
    const { to, bcc, body } = (await office.drafts.read(id)).draft;
    assert.deepEqual([to, bcc, body.trim()], [['ann@example.test'], ['cy@example.test'], 'Text']);
  });
});
