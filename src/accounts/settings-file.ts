import fs from 'node:fs';
import path from 'node:path';
import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { MailError, messageOf } from '../mail/mail-error';
import { readTextFile } from '../message/decode-text';
import type { Layer, Settings } from './settings';

/** The nearest `.vscode/settings.json` at or above a folder, as the workspace's layer. */
export async function readNearestSettings(start: string): Promise<Settings & { readonly file?: string }> {
  for (let folder = start; ; folder = path.dirname(folder)) {
    const file = path.join(folder, '.vscode', 'settings.json');
    if (fs.existsSync(file)) return { user: {}, workspace: await readLayer(file), folder, file };
    if (folder === path.dirname(folder)) return { user: {}, workspace: {} };
  }
}

async function readLayer(file: string): Promise<Layer> {
  const text = await readTextFile(file).catch((cause: unknown) =>
    Promise.reject(new MailError('config', messageOf(cause), { cause })),
  );
  const errors: ParseError[] = [];
  const json: unknown = parse(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  // The editor reads past a mistake, so one in a file that says nothing to us is not ours to report.
  if (error && text.includes('sendoff')) {
    const line = text.slice(0, error.offset).split(/\r\n?|\n/).length;
    throw new MailError(
      'config',
      `${file} is not valid JSON (line ${line}: ${printParseErrorCode(error.error)}). Correct that line.`,
    );
  }
  const prefix = 'sendoff.';
  return Object.fromEntries(
    flatten(json, '').flatMap(([name, value]) => (name.startsWith(prefix) ? [[name.slice(prefix.length), value]] : [])),
  );
}

/** VS Code reads `"sendoff.smtp": { "host": … }` as it reads `"sendoff.smtp.host"`. */
function flatten(value: unknown, name: string): [string, unknown][] {
  if (typeof value !== 'object' || value === null || !/^(sendoff(\.(smtp|imap))?)?$/.test(name)) return [[name, value]];
  return Object.entries(value).flatMap(([key, inner]) => flatten(inner, name ? `${name}.${key}` : key));
}
