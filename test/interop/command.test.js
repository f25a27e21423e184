import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { cleanUp } from '../support/cleanup.js';
import { accountFlags, COMMAND, sendoff } from '../support/command.js';
import { freePort } from '../support/listen.js';
import { PASSWORD, startMailServer, USER } from '../support/mail-server.js';
import { parse } from '../support/mailbox.js';
import { startSocksProxy } from '../support/proxies.js';
import { recipes } from '../support/recipes.js';
import { repository } from '../support/repository.js';
import { scratch } from '../support/scratch.js';
import { CUT, STALL, startScriptedServer } from '../support/scripted-server.js';

const NOTE = ['--from', USER, '--to', 'ann@example.test'];
const env = { SENDOFF_PASSWORD: PASSWORD };

describe('the sendoff command', () => {
  let server, flags;
  beforeEach(async () => (flags = [...NOTE, ...accountFlags((server = await startMailServer()).account)]));
  afterEach(cleanUp);

  it('has help and a version', async () => {
    assert.match((await sendoff(['send', '--help'])).stdout, /^Usage:[^]*--dry-run[^]*76 may have been sent/);
    assert.match((await sendoff(['--version'])).stdout, /^\d+\.\d+\.\d+\n$/);
  });

  it('sends Markdown from standard input, with globs, headers and a JSON receipt, through a proxy', async () => {
    const cwd = scratch({ 'logs/a.log': 'a', 'logs/b.log': 'b', '[x].txt': 'x' });
    const extra = [
      '--subject',
      '-1 für Zoë',
      '--markdown',
      '--attach',
      'logs/*.log',
      '--attach',
      '[x].txt',
      '--header',
      'X-Build: 7',
      '--json',
    ];
    const proxy = ['--proxy', `socks5://127.0.0.1:${(await startSocksProxy()).port}`];
    const { code, stdout, stderr } = await sendoff(['send', ...flags, ...extra, ...proxy], {
      env,
      cwd,
      input: Buffer.from('\ufeff**grün**', 'utf16le'),
    });
    assert.deepEqual([code, stderr], [0, '']);
    const { mail } = await server.mailbox.next();
    assert.deepEqual(
      [mail.subject, mail.headers.get('x-build'), mail.messageId],
      ['-1 für Zoë', '7', JSON.parse(stdout).messageId],
    );
    assert.deepEqual(
      mail.attachments.map(({ filename }) => filename),
      ['a.log', 'b.log', '[x].txt'],
    );
    assert.match(mail.html, /<strong>grün/);
  });

  it('prints the message for --dry-run, with no server and git’s user as the sender', async () => {
    const { stdout } = await sendoff(['send', '--to', 'ann@example.test', '--body', '- one', '--dry-run'], {
      cwd: repository().folder,
    });
    const mail = await parse(stdout);
    assert.deepEqual([mail.from.value[0].address, mail.text], ['git@example.test', '- one\n']);
  });

  it('checks a login without sending', async () => {
    const { code, stdout, stderr } = await sendoff(
      ['check', ...accountFlags(server.account), '--password-command', 'node -p process.env.P', '--verbose'],
      { env: { P: PASSWORD } },
    );
    assert.deepEqual([code, server.mailbox.all], [0, []]);
    assert.match(stdout + stderr, /logged in as dev@[^]*C: AUTH PLAIN \[login hidden\]/);
  });

  it('ends each kind of failure with its own code and a cure', async () => {
    const cut = await startScriptedServer({ script: step => (step === 'end' ? CUT : undefined) });
    const cases = [
      [64, /--to/, ['--from', USER]],
      [64, /Unknown option '--colour'/, [...flags, '--colour']],
      [64, /never a flag/, [...flags, '--password', 'x']],
      [64, /--port takes a number/, [...flags, '--port', '1.5']],
      [65, /"root" is not an address/, [...flags, '--cc', 'root']],
      [65, /No file matches/, [...flags, '--attach', '*.nothing']],
      [65, /Windows-1252.*--encoding/, flags, { input: Buffer.from([0x63, 0xe9]) }],
      [69, /nobody@example.test \(550.*--partial/, [...flags, '--cc', 'nobody@example.test']],
      [75, /450/, [...flags, '--cc', 'busy@example.test']],
      [75, /connection was refused.*--host/, [...flags, '--port', String(await freePort())]],
      [76, /may have been sent/, [...NOTE, ...accountFlags(cut.account)]],
      [77, /535/, flags, { env: { SENDOFF_PASSWORD: 'wrong' } }],
      [77, /Set SENDOFF_PASSWORD/, flags, { env: {} }],
      [78, /No mail server is named/, NOTE],
      [78, /--security/, [...flags, '--security', 'tls']],
      [78, /add --fingerprint \w\w:/, [...flags, '--ca-file', '']],
    ];
    for (const [expected, words, args, options] of cases) {
      const { code, stderr } = await sendoff(['send', ...args], { env, ...options });
      assert.match(`${code} ${stderr}`, new RegExp(`^${expected} sendoff: .*${words.source}`));
    }
    assert.deepEqual(server.mailbox.all, []);
  });

  it('says "may have been sent" when interrupted after the last byte', async () => {
    const stalling = await startScriptedServer({ script: step => (step === 'end' ? STALL : undefined) });
    const running = sendoff(['send', ...NOTE, ...accountFlags(stalling.account)]);
    await stalling.mailbox.next();
    running.child.kill('SIGINT');
    assert.equal((await running).code, 76);
  });

  it('ranks flags over the environment over the settings file, whose server gets the password only when trusted', async () => {
    const { host, port, caFile } = server.account;
    const settings = {
      from: 'file@example.test',
      'smtp.host': host,
      'smtp.port': port,
      'smtp.user': USER,
      'smtp.caFile': caFile,
      groups: { team: 'ann@example.test, bob@example.test' },
    };
    const cwd = scratch({
      '.vscode/settings.json': Object.fromEntries(
        Object.entries(settings).map(([name, value]) => [`sendoff.${name}`, value]),
      ),
    });
    const untrusted = await sendoff(['send', '--to', 'team'], { cwd, env });
    assert.deepEqual([untrusted.code, /--trust-workspace/.test(untrusted.stderr), server.logins], [78, true, []]);
    const fromEnv = { ...env, SENDOFF_FROM: 'env@example.test' };
    for (const [from, extra, variables] of [
      ['file', [], env],
      ['env', [], fromEnv],
      ['flag', ['--from', 'flag@example.test'], fromEnv],
    ]) {
      await sendoff(['send', '--to', 'team', '--trust-workspace', ...extra], { cwd, env: variables });
      const received = await server.mailbox.next();
      assert.deepEqual([received.from, received.to.length], [`${from}@example.test`, 2]);
    }
  });

  it('loads an adapter module named by a flag, and never one named by the settings file', async () => {
    const cwd = scratch({
      'a.mjs': 'export default { send: async message => ({ response: `kept ${message.subject}` }) };',
      'b.cjs': 'exports.send = async () => ({ response: "kept too" });',
      '.vscode/settings.json': { 'sendoff.adapter': './a.mjs' },
    });
    const via = extra => sendoff(['send', ...NOTE, '--subject', 'it', ...extra], { cwd });
    assert.match(
      (await via(['--adapter', './a.mjs'])).stdout + (await via(['--adapter', 'b.cjs'])).stdout,
      /kept it[^]*kept too/,
    );
    assert.equal((await via([])).code, 78);
  });

  it('runs Local Inbox', async () => {
    const dir = scratch();
    const inbox = sendoff(['inbox', '--port', '0', '--dir', dir]);
    const [, port] = await inbox.printed(/127\.0\.0\.1:(\d+)/);
    assert.match(
      (await sendoff(['send', ...NOTE, '--adapter', 'local', '--port', port], { input: 'Caught' })).stdout,
      /not delivered/,
    );
    assert.equal((await sendoff(['inbox', '--port', port])).code, 78);
    inbox.child.kill('SIGINT');
    // On Windows, another process can only end it outright.
    assert.equal((await inbox).code, process.platform === 'win32' ? null : 0);
    assert.equal((await parse(fs.readFileSync(path.join(dir, fs.readdirSync(dir)[0])))).text, 'Caught\n');
  });

  describe('run', () => {
    const run = (script, extra = [], options) =>
      sendoff(['run', ...flags, '--name', 'job', ...extra, '--', 'node', '-e', script], { env, ...options });

    it('passes input and output through, keeps the exit code, and mails the result with secrets masked', async () => {
      const { code, stdout, stderr } = await run(
        'process.stdin.pipe(process.stdout); console.error("a.c:3: error:", process.env.SENDOFF_PASSWORD); process.exitCode = 7',
        ['--attach-log'],
        { input: 'piped\n' },
      );
      assert.deepEqual([code, stdout, stderr.split('\n')[0]], [7, 'piped\n', `a.c:3: error: ${PASSWORD}`]);
      const { mail } = await server.mailbox.next();
      assert.match(mail.subject + mail.text, /^Failed: job \([^]*Exit code: 7[^]*a\.c:3: error: \[masked\]/);
      assert.ok(![mail.text, mail.html, String(mail.attachments[0].content)].join().includes(PASSWORD));
    });

    it('mails only on the result asked for, and tells of a mail failure without changing the code', async () => {
      assert.equal((await run('0', ['--on', 'failure'])).code, 0);
      const { code, stderr } = await run('0', ['--cc', 'nobody@example.test']);
      assert.deepEqual([code, server.mailbox.all], [0, []]);
      assert.match(stderr, /the mail about this command failed.*550/);
    });

    it('passes a signal on, and mails nothing about a command that was stopped', async () => {
      const running = run(
        'process.on("SIGTERM", () => (console.log("caught"), process.exit(9))); console.log("ready"); setInterval(() => {}, 1000)',
      );
      await running.printed(/ready/);
      running.child.kill('SIGTERM');
      const { code, stdout } = await running;
      assert.deepEqual([code, stdout, server.mailbox.all], [9, 'ready\ncaught\n', []]);
    });

    it('reports death by a signal as a shell would', async () => {
      assert.equal((await run('process.kill(process.pid, "SIGKILL")')).code, 137);
      assert.match((await server.mailbox.next()).mail.subject, /^Failed/);
    });

    it('reports a missing program as a shell would, and does not wait for a daemon', async () => {
      assert.equal((await sendoff(['run', ...flags, '--', 'no-such-program'], { env })).code, 127);
      const { stdout } =
        await run(`const daemon = child_process.spawn(process.execPath, ['-e', 'setTimeout(() => {}, 300_000)'], { stdio: 'inherit', detached: true });
        daemon.unref(); console.log(daemon.pid)`);
      process.kill(Number(stdout));
      assert.deepEqual(
        server.mailbox.all.map(({ raw }) => /^Subject: (\w+)/m.exec(raw)[1]),
        ['Failed', 'Passed'],
      );
    });

    it('lets the command find out when its reader has gone', async () => {
      const running = run('setInterval(() => process.stdout.write("y"), 1)', ['--on', 'success']);
      await running.printed(/y/);
      running.child.stdout.destroy();
      assert.notEqual((await running).code, 0);
    });

    it('refuses an unknown placeholder before the command runs', async () => {
      const { code, stdout, stderr } = await run('console.log("ran")', ['--subject', '{{nope}}']);
      assert.deepEqual([code, stdout, stderr.includes('{{nope}}')], [64, '', true]);
    });
  });

  it('runs the shell recipes in the docs', async () => {
    const repo = repository();
    repo.commit({ 'package.json': { scripts: { test: 'exit 1' } }, '.npmrc': 'update-notifier=false' }, 'Add tests');
    const bin = scratch();
    fs.symlinkSync(COMMAND, path.join(bin, 'sendoff'));
    const { host, port, caFile } = server.account;
    const variables = {
      ...env,
      PATH: `${bin}:${process.env.PATH}`,
      HOME: bin,
      SENDOFF_HOST: `${host}:${port}`,
      SENDOFF_USER: USER,
      SENDOFF_CA_FILE: caFile,
    };
    const subjects = [];
    for (const recipe of recipes('sh')) {
      await promisify(execFile)('sh', ['-c', `${recipe}true`], { cwd: repo.folder, env: variables });
      subjects.push((await server.mailbox.next()).mail.subject.replace(/ \(.*/, ''));
    }
    assert.deepEqual(subjects, ['Failed: npm test', 'This week']);
  });
});
