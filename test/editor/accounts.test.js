import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { caFile, selfSigned } from '../support/certificates.js';
import { newForm } from '../support/editor/form.js';
import { editor, inTheEditor, project, serverSettings, useServer } from '../support/editor/session.js';
import { until } from '../support/until.js';
import { startGraphServer } from '../support/graph-server.js';
import { PASSWORD, startMailServer, TOKEN, USER } from '../support/mail-server.js';
import { startHttpProxy } from '../support/proxies.js';
import { scratch } from '../support/scratch.js';
import { startScriptedServer } from '../support/scripted-server.js';

const CLIENT_ID = '00000000-1111-2222-3333-444444444444';
const setting = name =>
  editor.evaluate(({ vscode }, name) => vscode.workspace.getConfiguration('sendoff').inspect(name), name);

async function setPassword(password = PASSWORD) {
  await editor.palette('Sendoff: Set Password');
  await editor.answer('Password for', password);
  await editor.notified('is saved');
}

async function enterServer({ port }) {
  await editor.palette('Sendoff: Set Up Account');
  await editor.answer('Your email address', `Dev <${USER}>`);
  await editor.pick('Enter the Server by Hand');
  await editor.answer('The SMTP server', `127.0.0.1:${port}`);
  await editor.pick(/^STARTTLS/);
  await editor.answer('The user name', USER);
}

inTheEditor('accounts', () => {
  it('are set up by logging in first, past an unknown certificate and a wrong password', async () => {
    const server = await startMailServer({ ...selfSigned });
    await enterServer(server);
    await editor.answer('Password for', 'wrong');
    await editor.choose(selfSigned.fingerprint, 'Trust This Certificate');
    await editor.prompt('refused the login').waitFor();
    assert.equal((await setting('smtp.host')).globalValue, undefined);
    await editor.answer('refused the login', PASSWORD);
    await editor.pick('User Settings');
    await editor.notified('is set up');
    assert.equal((await setting('smtp.port')).globalValue, server.port);
    await (await newForm(editor)).send();
    assert.equal((await server.mailbox.next()).mail.from.value[0].name, 'Dev');
  });

  it('can be several, chosen in From, each with its signature and Reply-To', async () => {
    const [first, second] = [await useServer(), await startMailServer()];
    await editor.configure({ 'smtp.caFile': caFile }, 'Global');
    await enterServer(second);
    await editor.answer('Password for', PASSWORD);
    await editor.pick('Workspace Settings');
    await editor.pick('Add as a Further Account');
    await editor.notified('is set up');
    const { workspaceValue } = await setting('accounts');
    await editor.configure({
      accounts: { [USER]: { ...workspaceValue[USER], caFile, signature: 'Dev of Shop', replyTo: 'help@example.test' } },
    });

    const form = await newForm(editor);
    await form.field('Account').selectOption(USER);
    await form.preview.getByText('Dev of Shop').waitFor();
    await form.send();
    await editor.choose('CA file', 'Use These Settings');
    const { mail } = await second.mailbox.next();
    assert.deepEqual(
      [mail.text, mail.replyTo.text, first.mailbox.all],
      ['Text\n\n-- \nDev of Shop', 'help@example.test', []],
    );
  });

  it('get a known provider’s server, and its need for an app password, from the address', async () => {
    await editor.palette('Sendoff: Set Up Account');
    await editor.answer('Your email address', 'nobody@gmail.com');
    await editor.pick(/Gmail.*smtp.gmail.com:465.*app password/);
    await editor.prompt(/smtp.gmail.com:465[^]*create an app password/).waitFor();
  });

  it('offer an untrusted certificate for review in the form', async () => {
    const server = await useServer({ ...selfSigned });
    const form = await newForm(editor);
    await form.send();
    await form.button('Review Certificate…').click();
    await editor.choose('Issued by: Bridge', 'Trust This Certificate');
    assert.equal((await server.mailbox.next()).secure, true);
  });

  it('keep their password from a workspace’s other server, and from its proxy until that is confirmed', async () => {
    const [own, other, proxy] = [await startMailServer(), await startMailServer(), await startHttpProxy()];
    await editor.configure(serverSettings(own), 'Global');
    await setPassword();
    await editor.configure({ 'smtp.port': other.port });
    await editor.palette('Sendoff: Test Connection');
    await editor.prompt(`Password for ${USER} at 127.0.0.1:${other.port}`).waitFor();
    await editor.page.keyboard.press('Escape');

    await editor.configure({ 'smtp.port': null, 'smtp.proxy': `http://127.0.0.1:${proxy.port}` });
    const form = await newForm(editor);
    await form.fill({ Message: 'Typing would start the early login.' });
    await form.send();
    await editor.choose('proxy: http://127.0.0.1', 'Cancel');
    await form.notice('cancelled').waitFor();
    assert.deepEqual([own.logins, other.logins, proxy.targets], [[], [], []]);
    await form.send();
    await editor.choose('proxy: http://127.0.0.1', 'Use These Settings');
    await own.mailbox.next();
    assert.equal(proxy.targets.length, 1);
  });

  it('run a password command from user settings, and never a workspace’s', async () => {
    const server = await startMailServer();
    const folder = scratch({ secret: `${PASSWORD}\nsecond line\n` });
    await editor.configure({ ...serverSettings(server), passwordCommand: `cat ${folder}/secret` }, 'Global');
    project.write({
      '.vscode/settings.json': {
        'sendoff.signature': 'read',
        'sendoff.accounts': { x: { tokenCommand: `touch ${folder}/ran` } },
        'sendoff.tokenCommand': `touch ${folder}/ran`,
      },
    });
    await until(async () => (await setting('signature')).workspaceValue);
    await editor.palette('Sendoff: Test Connection');
    await editor.pick('Default account');
    await editor.notified('logged in as dev@example.test');
    assert.equal(fs.existsSync(path.join(folder, 'ran')), false);
  });

  it('sign in with Microsoft for SMTP and for Graph, against stand-ins', async () => {
    const [smtp, graph] = [await startMailServer(), await startGraphServer()];
    await editor.evaluate(
      ({ vscode, kept }, accessToken, label) => {
        const sessions = [];
        kept.scopes = [];
        const provider = {
          onDidChangeSessions: new vscode.EventEmitter().event,
          getSessions: async scopes => sessions.filter(session => !scopes || session.scopes.join() === scopes.join()),
          async createSession(scopes) {
            kept.scopes.push(scopes);
            return sessions[
              sessions.push({ id: String(sessions.length), accessToken, scopes, account: { id: label, label } }) - 1
            ];
          },
          removeSession: async () => {},
        };
        kept.undo = [
          vscode.authentication.registerAuthenticationProvider('microsoft', 'Microsoft', provider, {
            supportsMultipleAccounts: true,
          }),
        ];
      },
      TOKEN,
      USER,
    );
    const accounts = { cloud: { adapter: 'graph', user: USER, graphUrl: graph.account.graphUrl, caFile } };
    await editor.configure(
      { ...serverSettings(smtp), signIn: 'microsoft', accounts, 'microsoft.clientId': CLIENT_ID },
      'Global',
    );

    for (const [account, server] of [
      ['', smtp],
      ['cloud', graph],
    ]) {
      await (await newForm(editor, { account, to: 'ann@example.test', subject: 'Signed in' })).send();
      await editor.choose('sign in', 'Allow');
      assert.equal((await server.mailbox.next()).mail.subject, 'Signed in');
      await editor.page.locator('.tab', { hasText: 'Signed in' }).waitFor({ state: 'detached' });
    }
    const common = ['offline_access', `VSCODE_CLIENT_ID:${CLIENT_ID}`, 'VSCODE_TENANT:common'];
    assert.deepEqual(await editor.evaluate(({ kept }) => kept.scopes), [
      ['https://outlook.office.com/SMTP.Send', ...common],
      ['Mail.Send', ...common],
    ]);
    assert.equal(smtp.logins[0].method, 'XOAUTH2');
  });

  it('are offered Graph where SMTP login is turned off', async () => {
    const server = await startScriptedServer({
      offers: ['AUTH PLAIN'],
      script: step => (step === 'AUTH' ? '535 5.7.139 Disabled' : undefined),
    });
    await editor.configure(
      { ...serverSettings(server), 'smtp.user': USER, passwordCommand: ['echo', 'secret'] },
      'Global',
    );
    const form = await newForm(editor);
    await form.send();
    await form.button('Use Microsoft Graph…').click();
    await editor.answer('Your email address', USER);
    await editor.prompt('application (client) id').waitFor();
  });

  it('have a walkthrough', async () => {
    await editor.command('workbench.action.openWalkthrough', 'sendoff.sendoff#start');
    await editor.page.getByText('Send a first message').first().waitFor();
  });

  describe('the early login', () => {
    it('waits for the first key, and leaves Send only the message to do', async () => {
      const server = await startScriptedServer({ starttls: true, offers: ['PIPELINING', 'CHUNKING', 'AUTH PLAIN'] });
      await editor.configure({ ...serverSettings(server), 'smtp.user': USER });
      await setPassword();
      const form = await newForm(editor);
      await form.preview.getByText('Text').waitFor();
      assert.equal(server.connections, 0);
      await form.field('Message').press('a');
      await until(() => /S: 235/.test(editor.log().split(`:${server.port}`)[1]));
      const before = server.packets.length;
      await form.send();
      await server.mailbox.next();
      assert.deepEqual([server.connections, server.packets.length - before], [1, 1]);
    });

    it('tells of a wrong password before Send, and never tries it again', async () => {
      const server = await useServer({ login: true });
      await setPassword('wrong');
      const first = await newForm(editor);
      await first.field('Message').press('a');
      await first.notice('cannot send yet. The server refused the login').waitFor();
      await editor.command('workbench.action.closeAllEditors');
      const second = await newForm(editor);
      await second.field('Message').press('b');
      await second.send();
      await editor.answer('refused the saved password', PASSWORD);
      await server.mailbox.next();
      assert.deepEqual(
        server.logins.map(({ accepted }) => accepted),
        [false, true],
      );
    });

    it('can be turned off', async () => {
      const server = await startScriptedServer();
      await editor.configure({ ...serverSettings(server), earlyLogin: false }, 'Global');
      const form = await newForm(editor);
      await form.fill({ Message: 'Typed' });
      await form.preview.getByText('Typed').waitFor();
      assert.equal(server.connections, 0);
    });
  });
});
