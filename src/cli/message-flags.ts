import path from 'node:path';
import type { Draft } from '../draft/draft';
import { readText, readTextFile } from '../message/decode-text';
import { ACCOUNT_FLAGS } from './account-flags';
import { UsageError } from './exit-code';
import { flag, text, texts, type Flags } from './flags';

export const SEND_FLAGS = {
  ...ACCOUNT_FLAGS,
  from: text,
  'reply-to': text,
  to: texts,
  cc: texts,
  bcc: texts,
  subject: text,
  body: text,
  'body-file': text,
  encoding: text,
  markdown: flag,
  attach: texts,
  header: texts,
  partial: flag,
  review: flag,
  'dry-run': flag,
} as const;

export type SendFlags = Flags<typeof SEND_FLAGS>;

/** What the flags say about the message, but for its body and files. */
export function draftFields(flags: SendFlags): Partial<Draft> {
  const { from, to, cc, bcc, subject, markdown } = flags;
  if (!(to ?? cc ?? bcc ?? flags.review)) throw new UsageError('There is no recipient. Give --to, --cc or --bcc.');
  if (flags.body !== undefined && flags['body-file'] !== undefined)
    throw new UsageError('Give --body or --body-file, not both.');
  const headers = [...(flags.header ?? []), ...(flags['reply-to'] ? [`Reply-To: ${flags['reply-to']}`] : [])].map(
    header => {
      const [, name, value = ''] = /^([^:]+):[ \t]*(.*)$/s.exec(header) ?? [];
      if (!name) throw new UsageError(`--header takes 'Name: value', not ${JSON.stringify(header)}.`);
      return [name, value] as const;
    },
  );
  const baseDir = markdown ? path.dirname(path.resolve(flags['body-file'] ?? 'here')) : undefined;
  return {
    from,
    to,
    cc,
    bcc,
    subject,
    format: markdown ? 'markdown' : 'text',
    headers: Object.fromEntries(headers),
    baseDir,
  };
}

export async function bodyFromFlags(flags: SendFlags): Promise<string | undefined> {
  const file = flags['body-file'];
  if (file === undefined) return flags.body;
  return file === '-' ? readStandardInput(flags) : readTextFile(file, flags.encoding);
}

export function readStandardInput({ encoding }: SendFlags): Promise<string> {
  if (process.stdin.isTTY)
    console.error(`Type the message, and end it with ${process.platform === 'win32' ? 'Ctrl+Z' : 'Ctrl+D'}.`);
  return readText(process.stdin, 'Standard input', encoding);
}
