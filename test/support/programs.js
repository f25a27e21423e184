import fs from 'node:fs';
import path from 'node:path';
import { scratch } from './scratch.js';

/** A program that runs this CommonJS source, on any system: a shell script, or a batch file. Returns its path. */
export function nodeProgram(name, source, folder = scratch()) {
  const script = path.join(folder, `${name}.cjs`);
  fs.writeFileSync(script, source);
  const [ending, text] =
    process.platform === 'win32'
      ? ['.cmd', `@"${process.execPath}" "${script}" %*\r\n@exit /b %errorlevel%\r\n`]
      : ['', `#!/bin/sh\nexec '${process.execPath}' '${script}' "$@"\n`];
  const program = path.join(folder, name + ending);
  fs.writeFileSync(program, text, { mode: 0o755 });
  return program;
}
