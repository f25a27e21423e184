import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { simpleParser } from 'mailparser';
import { cleanUp, later } from '../support/cleanup.js';
import { sendoff } from '../support/command.js';
import { scratch } from '../support/scratch.js';

/** libuv's UV_FS_O_EXLOCK: no other program may open the file. */
const UNSHARED = 0x10000000;

describe('a file that another program has locked', () => {
  afterEach(cleanUp);

  it('does not hold back the mail about a command, which says why it is missing', async () => {
    const cwd = scratch({ 'build.log': 'held', 'free.log': 'free' });
    const held = fs.openSync(path.join(cwd, 'build.log'), UNSHARED);
    later(() => fs.closeSync(held));
    const flags = '--adapter local --dry-run --from dev@example.test --to ann@example.test --attach *.log'.split(' ');
    const { stdout } = await sendoff(['run', ...flags, process.execPath, '-e', '0'], { cwd });
    const { text, attachments } = await simpleParser(stdout);
    assert.match(text, /build\.log is not attached: another program has locked it/);
    assert.deepEqual(
      attachments.map(({ filename }) => filename),
      ['free.log'],
    );
  });
});
