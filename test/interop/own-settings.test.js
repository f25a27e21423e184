import assert from 'node:assert/strict';
import { cleanUp } from '../support/cleanup.js';
import { accountFlags, sendoff } from '../support/command.js';
import { PASSWORD, startMailServer, USER } from '../support/mail-server.js';
import { scratch, scratchFile } from '../support/scratch.js';

const SEND = ['send', '--to', 'team', '--subject', 'Backup'];

/** The environment of a cron job whose user has these settings. */
function withSettings(settings, files = {}) {
  const entries = Object.entries(settings).map(([name, value]) => [`sendoff.${name}`, value]);
  const home = scratch({ '.config/sendoff/settings.json': Object.fromEntries(entries), ...files });
  return { HOME: home, USERPROFILE: home, APPDATA: `${home}/.config` };
}

describe("the command, with the user's own settings file", () => {
  let server, env;
  beforeEach(async () => {
    server = await startMailServer();
    const { host, port, caFile } = server.account;
    env = withSettings({
      smtp: { host: `${host}:${port}`, user: USER, caFile },
      passwordCommand: [process.execPath, scratchFile('password.cjs', `console.log(${JSON.stringify(PASSWORD)})`)],
      groups: { team: 'ann@example.test, bob@example.test' },
    });
  });
  afterEach(cleanUp);

  it('needs no flags for its account', async () => {
    const { code, stderr } = await sendoff(SEND, { env, input: 'Done' });
    assert.deepEqual([code, stderr], [0, '']);
    const { to, user } = await server.mailbox.next();
    assert.deepEqual([to, user], [['ann@example.test', 'bob@example.test'], USER]);
  });

  it('gives its password to no other server, nor by a route that a repository has chosen', async () => {
    const other = await startMailServer();
    const elsewhere = await sendoff([...SEND, '--port', String(other.port)], { env });
    assert.deepEqual([elsewhere.code, other.logins, server.logins], [77, [], []]);

    const cwd = scratch({ '.vscode/settings.json': { 'sendoff.smtp.security': 'none' } });
    const { code, stderr } = await sendoff(SEND, { env, cwd });
    assert.deepEqual([code, server.logins], [78, []]);
    assert.match(stderr, /sets security: none.*--trust-workspace/);
  });

  it('lets --port win over a port in SENDOFF_HOST', async () => {
    const { host, port } = server.account;
    const { code } = await sendoff([...SEND, '--port', String(port)], { env: { ...env, SENDOFF_HOST: `${host}:1` } });
    assert.equal(code, 0);
  });

  it('loads the adapter module that it names, unless a flag names a server', async () => {
    const files = { 'mine.mjs': 'export default { send: async () => ({ response: "by mine" }) };' };
    const own = withSettings({ adapter: '~/mine.mjs', from: USER }, files);
    assert.match((await sendoff(['send', '--to', 'ann@example.test'], { env: own })).stdout, /by mine/);
    const flags = accountFlags((await startMailServer({ login: false })).account);
    assert.match((await sendoff(['send', '--to', 'ann@example.test', ...flags], { env: own })).stdout, /Queued/);
  });

  it('refuses --review outside the editor', async () => {
    const { code, stderr } = await sendoff([...SEND, '--review'], { env });
    assert.deepEqual([code, server.mailbox.all], [78, []]);
    assert.match(stderr, /not one of its terminals/);
  });
});
