/* eslint-disable no-control-regex -- a terminal's codes start with Escape */
import { declareUtf8 } from '../message/decode-text';
import { RECIPIENT_FIELDS, type Draft } from './draft';

/** ECMA-48: a control sequence, an operating system command such as a link, or a shorter escape. */
const TERMINAL_CODE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|[ -/]*[0-~])/g;

export const isMarkdownFile = (name: string): boolean => /\.(md|markdown)$/i.test(name);

/**
 * The given fields with a body that came from a file, a pipe or a flag. Its front matter is never mailed. It fills in
 * what is not given, but names recipients only if none is: a trial run to oneself must reach nobody else.
 */
export async function withBody<Given extends Partial<Draft>>(
  given: Given,
  source: string,
  name: string,
): Promise<Given & Partial<Draft> & { body: string }> {
  const text = withoutTerminalCodes(source);
  if (given.format === 'html') return { ...given, body: declareUtf8(text) };
  if (given.format !== 'markdown' && !isMarkdownFile(name)) return { ...given, body: text };

  const { readFrontMatter } = await import('../message/front-matter');
  const { body, fields, notes } = readFrontMatter(text, name);
  const { to, cc, bcc, from, subject, replyTo } = fields;
  const namesAnyone = (some: Partial<Draft>) => RECIPIENT_FIELDS.some(field => some[field]?.length);
  if (namesAnyone(given) && namesAnyone(fields))
    notes.push(`The recipients in the front matter of ${name} are left out, since others are given.`);
  const hasReplyTo = Object.keys(given.headers ?? {}).some(header => /^reply-to$/i.test(header));
  return {
    ...given,
    ...(!namesAnyone(given) && { to, cc, bcc }),
    ...(replyTo?.length && !hasReplyTo && { headers: { ...given.headers, 'Reply-To': replyTo } }),
    ...(notes.length > 0 && { notes: [...(given.notes ?? []), ...notes] }),
    from: given.from || from,
    subject: given.subject ?? subject,
    body,
  };
}

/** What a terminal would show of it: no colour codes and, of a progress bar's many states, the last. */
export function withoutTerminalCodes(text: string): string {
  if (!text.includes('\x1b')) return text;
  const plain = text.replace(/\x1b\[[01]?G/g, '\r').replace(TERMINAL_CODE, '');
  // Without a single line feed, a carriage return is the line end.
  return plain.includes('\n') ? plain.replace(/(?<![^\n])[^\n]*\r(?=[^\r\n])/g, '') : plain;
}
