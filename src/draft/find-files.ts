import fs from 'node:fs';
import path from 'node:path';
import { MailError } from '../mail/mail-error';

/** The files that paths or globs name, each once. One that names nothing is an error, unless `onMissing` takes it. */
export async function findFiles(patterns: readonly string[], cwd: string, onMissing = refuse): Promise<string[]> {
  const files: string[] = [];
  for (const pattern of patterns) {
    const literal = path.resolve(cwd, pattern);
    const found = fs.existsSync(literal) ? [literal] : await expand(pattern, cwd);
    if (found.length === 0) onMissing(pattern);
    files.push(...found);
  }
  return [...new Set(files)];
}

async function expand(pattern: string, cwd: string): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  const found = await glob(pattern.replaceAll(path.sep, '/'), { cwd, absolute: true, expandDirectories: false });
  return found.map(file => path.normalize(file)).sort();
}

function refuse(pattern: string): void {
  throw new MailError('input', `No file matches the attachment "${pattern}". Check the path, or leave it out.`);
}
