import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { simpleParser } from 'mailparser';
import { newForm } from '../support/editor/form.js';
import { editor, inTheEditor, screenshot } from '../support/editor/session.js';
import { scratchFile } from '../support/scratch.js';

const clipboard = () =>
  editor.page.evaluate(async () => {
    const [item] = await navigator.clipboard.read();
    return Promise.all(['text/html', 'text/plain'].map(async type => (await item.getType(type)).text()));
  });

inTheEditor('handing over', () => {
  it('is what the button does once that is set up, after the warnings, and keeps the draft', async () => {
    await editor.palette('Sendoff: Set Up Account');
    await editor.answer('Your email address', 'dev@example.test');
    await editor.pick('Copy as Formatted Mail');
    await editor.notified('is set up');
    const attachments = [scratchFile('notes.txt', 'kept')];
    const form = await newForm(editor, { to: 'ann@example.test', body: 'The **plan**', attachments });
    await form.frame.locator('button.primary', { hasText: 'Copy as Formatted Mail' }).waitFor();
    await form.field('Message').press('ControlOrMeta+Enter');
    await form.notice('no subject').getByRole('button', { name: 'Copy Anyway' }).click();
    await form
      .notice(/Not sent yet.*clipboard[^]*notes.txt/)
      .getByRole('button', { name: 'Open Gmail' })
      .waitFor();
    await screenshot('copied');
    const [html, text] = await clipboard();
    assert.match(html, /<strong[^>]*>plan</);
    assert.equal(text.trim(), 'The **plan**');
    assert.deepEqual(
      ['drafts', 'outbox', 'sent', 'inbox'].map(area => editor.stored(area).length),
      [1, 0, 0, 0],
    );
  });

  // On the desktop this would open the developer's own mail app.
  it('writes an unsent message for the mail app, where no app can be opened', async () => {
    await editor.configure({ handOver: 'app' }, 'Global');
    const form = await newForm(editor, { to: 'ann@example.test', subject: 'Plan', body: 'Text' });
    const button = form.frame.locator('button.primary', { hasText: 'Open in Mail App' });
    await button.waitFor();
    if (!(await editor.evaluate(({ vscode }) => vscode.env.remoteName)))
      return console.log('      (not pressed on the desktop)');
    await button.click();
    await form.notice('Not sent').getByRole('button', { name: 'Save the File…' }).waitFor();
    const folder = path.join(editor.store, '../hand-over');
    const file = fs.readdirSync(folder, { recursive: true }).find(name => name.endsWith('.eml'));
    const { headers, subject } = await simpleParser(fs.readFileSync(path.join(folder, file)));
    assert.deepEqual([headers.get('x-unsent'), subject, editor.stored('drafts').length], ['1', 'Plan', 1]);
  });
});
