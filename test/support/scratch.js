import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const folders = [];
process.once('exit', () => folders.forEach(folder => fs.rmSync(folder, { recursive: true, force: true })));

/** A temporary folder holding these files, removed when the process ends. */
export function scratch(files = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'sendoff-')));
  folders.push(folder);
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(
      file,
      typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content),
    );
  }
}

export const scratchFile = (name, content) => path.join(scratch({ [name]: content }), name);
