import * as v from 'valibot';
import { parseDocument } from 'yaml';
import { checked, TextList } from '../accounts/checked';
import { MailError } from '../mail/mail-error';

/** A rule followed by prose is no front matter: its first line must be a key. */
const BLOCK = /^\s*---[ \t]*\n(?=(?:[ \t]*(?:#.*)?\n)*[ \t]*[\w"'-]+ *:)([^]*?)\n(?:---|\.\.\.)[ \t]*(?:\n+|$)/;

/** Other keys are some other tool's. */
const FrontMatter = v.object({
  to: v.optional(TextList),
  cc: v.optional(TextList),
  bcc: v.optional(TextList),
  subject: v.optional(v.string()),
  title: v.fallback(v.optional(v.string()), undefined),
});

export function readFrontMatter(source: string, name: string): v.InferOutput<typeof FrontMatter> & { body: string } {
  const [block, yaml = ''] = BLOCK.exec(source) ?? [];
  if (!block) return { body: source };
  const where = `The front matter of ${name}`;
  // The failsafe schema keeps `subject: 1.10` as it is written.
  const document = parseDocument(yaml, { schema: 'failsafe' });
  const [error] = document.errors;
  if (error) {
    const line = (error.linePos?.[0].line ?? 0) + 1;
    throw new MailError(
      'input',
      `${where} is not valid YAML (line ${line}). A value with a colon or brackets needs quotes.`,
    );
  }
  const fields = Object.entries(document.toJS() as Record<string, unknown>).map(([key, value]) => [
    key.toLowerCase(),
    value,
  ]);
  return { ...checked(FrontMatter, Object.fromEntries(fields), where), body: source.slice(block.length) };
}
