import fs from 'node:fs';
import path from 'node:path';
import { scratch } from './scratch.js';

/** A sendmail program for any system. `script` is JavaScript, run in a folder of its own with `fs` and `child_process`. */
export function sendmailThat(script) {
  const prelude =
    "const [fs, child_process] = ['fs', 'child_process'].map(name => require(name)); process.chdir(__dirname);";
  const folder = scratch({
    'program.cjs': `${prelude}\n${script}\n`,
    'send mail': `#!/bin/sh\nexec "${process.execPath}" "$(dirname "$0")/program.cjs" "$@"\n`,
    'send mail.cmd': `@"${process.execPath}" "%~dp0program.cjs" %*\r\n`,
  });
  const file = name => path.join(folder, name);
  fs.chmodSync(file('send mail'), 0o755);
  return {
    account: { adapter: 'sendmail', sendmailPath: file('send mail') },
    has: name => fs.existsSync(file(name)),
    read: name => fs.readFileSync(file(name)),
    write: name => fs.writeFileSync(file(name), ''),
  };
}
