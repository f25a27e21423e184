import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { runSecretCommand } from '../../src/accounts/secret-command.ts';
import { git } from '../../src/git/run-git.ts';
import { systemProgram } from '../../src/system/cmd-line.ts';
import { readProgram } from '../../src/system/start-program.ts';
import { cleanUp } from '../support/cleanup.js';
import { sendoff } from '../support/command.js';
import { parse } from '../support/mailbox.js';
import { nodeProgram } from '../support/programs.js';
import { scratch, scratchFile } from '../support/scratch.js';

const DRY = ['--dry-run', '--from', 'dev@example.test', '--to', 'ann@example.test'];
const printed = async (...args) => String((await readProgram(...args)).stdout).trimEnd();

describe('programs on Windows', () => {
  afterEach(cleanUp);

  it('run from a path with spaces, from cmd.exe’s own commands and from the PATH, or end with 127', async () => {
    const run = (...command) => sendoff(['run', ...DRY, '--on', 'failure', '--', ...command]);
    assert.match(process.execPath, / /);
    for (const program of [process.execPath, 'NODE'])
      assert.equal((await run(program, '-v')).stdout.trim(), process.version);
    assert.equal((await run('echo', 'hi')).stdout, 'hi\r\n');
    assert.equal((await run('no-such-program')).code, 127);
  });

  it('give a batch file its arguments as a user would type them', async () => {
    const batch = scratchFile('a (x86) & b/show.bat', '@echo [%1] [%2] [%3]\r\n@exit /b 5\r\n');
    const { stdout, exitCode } = await readProgram([batch, 'build', 'two words', '--no-cache']);
    assert.deepEqual([String(stdout), exitCode], ['[build] ["two words"] [--no-cache]\r\n', 5]);
  });

  it('keep each argument text through a batch file that hands them on, as npm.cmd does', async () => {
    const program = nodeProgram('show', 'console.log(JSON.stringify(process.argv.slice(2)))');
    const words = [
      '',
      'a b',
      'a&echo b',
      '>x',
      '(a|b)',
      '^1.2',
      '!PATH!',
      'say "hi" & go',
      'C:\\a b\\',
      '-Dx=1,2',
      'Zoë',
    ];
    assert.deepEqual(JSON.parse(await printed([program, ...words], { cwd: scratch() })), words);
    await assert.rejects(readProgram([program, 'two\nlines']), /line break/);
    await assert.rejects(readProgram([program, 'x'.repeat(9000)]), /at most 8191/);
  });

  it('expand no variable in an argument', async () => {
    for (const word of ['100%', '%OS%', 'a%20b%20c']) assert.equal(await printed(['echo', word]), word);
  });

  it('take npm.cmd, not the shell script beside it, under any spelling of PATH', async () => {
    const folder = scratch({ tool: '#!/bin/sh', 'tool.cmd': '@echo batch' });
    assert.equal(await printed(['tool'], { env: { ...process.env, pAth: `"${folder}"` } }), 'batch');
  });

  it('give a password from a batch file', async () =>
    assert.equal(await runSecretCommand([scratchFile('my vault/get.cmd', '@echo %1'), 'hunter2']), 'hunter2'));

  it('never include a git.exe that lies in the project', async () => {
    const cwd = scratch();
    fs.copyFileSync(systemProgram('hostname.exe'), path.join(cwd, 'git.exe'));
    fs.writeFileSync(path.join(cwd, 'git.cmd'), '@echo planted');
    await assert.rejects(git(cwd, ['status']), /not found on the PATH|not a git repository/);
  });

  it('have their output read in the console’s code page', async () => {
    // "Größe" in both 437 and 850.
    const script = 'process.stdout.write(Buffer.from("477294e165", "hex"))';
    const { stdout } = await sendoff(['run', ...DRY, '--name', 'job', '--', 'node', '-e', script]);
    assert.match((await parse(stdout.slice(stdout.search(/(Date|From): /)))).text, /Größe/);
  });
});
