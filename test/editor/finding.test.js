import assert from 'node:assert/strict';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import nodemailer from 'nodemailer';
import { assertAccessible, currentForm, newForm } from '../support/editor/form.js';
import { editor, inTheEditor, screenshot, useServer } from '../support/editor/session.js';
import { freePort, listen } from '../support/listen.js';
import { until } from '../support/until.js';

const row = name => editor.page.locator('.pane-body').getByRole('treeitem', { name });
const tabs = () => editor.page.locator('.tabs-container .tab .label-name').allTextContents();
const shows = (...names) => until(async () => (await tabs()).join() === names.join());
const isInList = () => editor.page.evaluate(() => Boolean(document.activeElement.closest('.pane-body .monaco-list')));
const caught = () => editor.stored('inbox').filter(name => name.endsWith('.eml')).length;

/** As a program under development would. */
async function catchMail(...messages) {
  const port = await freePort();
  await editor.configure({ 'localInbox.port': port }, 'Global');
  const transport = nodemailer.createTransport({ host: '127.0.0.1', port });
  await until(() => transport.verify().catch(() => false));
  for (const message of messages)
    await transport.sendMail({ from: 'app@example.test', to: 'ann@example.test', text: 'Text', ...message });
  return port;
}

inTheEditor('finding mail', () => {
  it('searches drafts, Sent and Local Inbox as one types, and opens what Enter chooses', async () => {
    const server = await useServer();
    const { keyboard } = editor.page;
    await catchMail({ subject: 'Your $(alert) voucher', html: '<p>A CAFÉ near you</p>' }, { subject: 'Other' });
    await (await newForm(editor, { to: 'José <jn@example.test>', subject: 'Lunch', body: 'At the café' })).send();
    await server.mailbox.next();
    await shows();
    await (await newForm(editor, { subject: 'Menu' })).fill({ Message: 'Cafeteria' });
    await editor.command('workbench.action.closeAllEditors');

    await editor.palette('Sendoff: Search Mail');
    const results = editor.prompt('Search Mail').locator('.monaco-list-row');
    const listed = (...subjects) =>
      until(
        async () =>
          (await results.locator('.quick-input-list-row:first-child .label-name').allTextContents()).join() ===
          subjects.join(),
      );
    await listed('Menu', 'Lunch', 'Other', 'Your $(alert) voucher');
    await keyboard.type('cafe');
    await listed('Menu', 'Lunch', 'Your $(alert) voucher');
    await screenshot('search');
    await keyboard.type(' jose');
    await listed('Lunch');
    await keyboard.press('Enter');
    await (await editor.webview('main.reader')).getByRole('heading', { name: 'Lunch' }).waitFor();
  });

  it('counts new mail, previews in one tab with the focus in the list, and deletes by keyboard', async () => {
    const { keyboard } = editor.page;
    await (await newForm(editor, { subject: 'Half done' })).fill({ Message: 'Mine' });
    await editor.command('workbench.action.closeAllEditors');
    await catchMail(...['One', 'Two', 'Three', 'Four'].map(subject => ({ subject, bcc: 'audit@example.test' })));
    const badge = editor.page.locator('.activitybar [aria-label*="4 new in Local Inbox"]').first();
    await badge.click();
    await badge.waitFor({ state: 'detached' });

    for (const [subject, page] of [
      ['Half done', 'main.form'],
      ['One', 'main.reader'],
      ['Four', 'main.reader'],
    ]) {
      await row(new RegExp(`^${subject}`)).click({ position: { x: 60, y: 10 } });
      await shows(subject);
      await editor.webview(page);
      assert.equal(await isInList(), true);
    }
    await (await editor.webview('main.reader')).getByText('ann@example.test, audit@example.test').waitFor();
    await keyboard.press('Shift+ArrowDown');
    await keyboard.press('Delete');
    await editor.dialog(/Delete these 2 messages\?[^]*"Four", "Three"/).waitFor();
    await keyboard.press('Enter');
    await row(/^Four/).waitFor({ state: 'detached' });
    await shows();
    assert.equal(caught(), 2);

    await editor.palette('Sendoff: Empty Local Inbox');
    await editor.choose('Its 2 messages', 'Empty');
    await until(() => editor.stored('inbox').length === 0);
  });

  it('catches mail over STARTTLS once that is turned on, with no restart', async () => {
    const port = await catchMail();
    await editor.configure({ 'localInbox.starttls': true }, 'Global');
    const certificate = path.join(editor.store, 'inbox/localhost.pem');
    const ca = await until(() => fs.existsSync(certificate) && fs.readFileSync(certificate, 'utf8'));
    const transport = nodemailer.createTransport({ host: '127.0.0.1', port, requireTLS: true, tls: { ca } });
    await transport.sendMail({ from: 'app@example.test', to: 'ann@example.test', text: 'Text' });
    assert.equal(caught(), 1);
  });

  it('loads remote images only on request and for that message, and forwards from the reader', async () => {
    const requests = [];
    const images = http.createServer((request, response) => {
      requests.push([request.url, request.headers.referer]);
      response.writeHead(200, { 'content-type': 'image/svg+xml' }).end('<svg xmlns="http://www.w3.org/2000/svg"/>');
    });
    const { port } = await listen(images);
    const html = name =>
      `<p style="background:url(http://127.0.0.1:${port}/bg)">${name}</p><img alt="Logo" src="http://127.0.0.1:${port}/${name}">`;
    await catchMail(...['first', 'second'].map(name => ({ subject: name, html: html(name) })));
    await editor.command('sendoff.mail.focus');
    const open = async name => {
      await row(new RegExp(`^${name}`)).click({ position: { x: 60, y: 10 } });
      return until(async () => {
        const frame = await editor.webview('main.reader');
        return (
          (await frame
            .getByRole('heading', { name })
            .isVisible()
            .catch(() => false)) && frame
        );
      });
    };
    const first = await open('first');
    await first.frameLocator('iframe').getByText('Image not loaded: Logo').waitFor();
    await assertAccessible(first);
    await editor.page.setViewportSize({ width: 760, height: 700 });
    await screenshot('reader narrow');
    assert.deepEqual(requests, []);
    await first.getByRole('button', { name: 'Load Images' }).press('Enter');
    await until(() => requests.some(([url]) => url === '/first'));
    assert.equal(requests.find(([url]) => url === '/first')[1], undefined);

    const second = await open('second');
    await second.frameLocator('iframe').getByText('Image not loaded: Logo').waitFor();
    await second.getByRole('button', { name: 'Forward' }).press('Enter');
    assert.equal(await (await currentForm(editor)).field('Subject').inputValue(), 'Fwd: second');
    assert.equal(
      requests.some(([url]) => url === '/second'),
      false,
    );
  });
});
