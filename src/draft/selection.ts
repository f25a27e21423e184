import path from 'node:path';
import type { Permalink } from '../git/permalink';
import { codeBlock, codeSpan, escapeMarkdown } from '../message/markup';
import { newDraft, type Draft } from './draft';
import { fitsInline } from './inline-limit';

const MAX_PROBLEMS = 20;

export interface Problem {
  readonly line: number;
  readonly severity: string;
  readonly message: string;
  readonly source?: string;
}

export interface Excerpt {
  readonly text: string;
  /** From 1. */
  readonly firstLine: number;
  readonly lastLine: number;
  readonly link?: Permalink;
  readonly problems: readonly Problem[];
}

export interface Selected {
  /** As the reader should see it: relative to the workspace. */
  readonly path: string;
  /** From 1, in a notebook. */
  readonly cell?: number;
  readonly language: string;
  readonly isProse: boolean;
  readonly excerpts: readonly Excerpt[];
  readonly baseDir?: string;
}

export function selectionDraft(selected: Selected): Draft {
  const { excerpts, isProse, language, baseDir } = selected;
  const name = path.basename(selected.path);
  const subject = excerpts.length === 1 && excerpts[0] ? `${name}, ${place(selected, excerpts[0])}` : name;
  const inline = fitsInline(excerpts.map(({ text }) => text));
  if (isProse && inline) {
    const body = excerpts.map(({ text }) => text.replace(/\r\n/g, '\n').replace(/\n+$/, '')).join('\n\n');
    return newDraft({ subject, body, format: language === 'markdown' ? 'markdown' : 'text', baseDir });
  }

  const { name: stem, ext } = path.parse(name);
  const filename = ({ firstLine, lastLine }: Excerpt) =>
    `${stem}-lines-${firstLine}-${lastLine}${selected.cell ? '.txt' : ext || '.txt'}`;
  const sections = excerpts.flatMap(excerpt => [
    heading(selected, excerpt),
    inline
      ? codeBlock(dedent(excerpt.text), language, { startline: excerpt.firstLine })
      : `Attached as ${codeSpan(filename(excerpt))}.`,
    ...problemList(excerpt.problems),
  ]);
  const attachments = inline ? [] : excerpts.map(excerpt => ({ filename: filename(excerpt), content: excerpt.text }));
  // The empty lines are where the sender writes.
  return newDraft({ subject, body: `\n\n${sections.join('\n\n')}\n`, attachments });
}

function place({ cell }: Selected, { firstLine, lastLine }: Excerpt): string {
  return (
    (cell ? `cell ${cell}, ` : '') + (firstLine === lastLine ? `line ${firstLine}` : `lines ${firstLine}–${lastLine}`)
  );
}

function heading(selected: Selected, excerpt: Excerpt): string {
  const { link } = excerpt;
  return `${codeSpan(selected.path)}, ${place(selected, excerpt)}${link ? ` · [View on ${link.site}](${link.url})` : ''}`;
}

function problemList(problems: readonly Problem[]): string[] {
  if (problems.length === 0) return [];
  const items = problems.slice(0, MAX_PROBLEMS).map(({ line, severity, message, source }) => {
    return `- **${severity}**, line ${line}: ${escapeMarkdown(message + (source ? ` (${source})` : ''))}`;
  });
  const more = problems.length - items.length;
  return [[...items, ...(more > 0 ? [`- and ${more} more`] : [])].join('\n')];
}

/** Takes off the indentation that all lines share, which a narrow screen has no room for. */
function dedent(code: string): string {
  const lines = code.split(/\r?\n/);
  const indents = lines.filter(line => line.trim()).map(line => /^[ \t]*/.exec(line)?.[0] ?? '');
  const [first = ''] = indents;
  let shared = 0;
  while (shared < first.length && indents.every(indent => indent[shared] === first[shared])) shared++;
  return lines.map(line => line.slice(shared)).join('\n');
}
