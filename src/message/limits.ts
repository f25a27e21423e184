import { InputError } from './input-error';

export const MAX_RECIPIENTS = 1000;
export const MAX_ATTACHMENTS = 1000;
/** Bytes of one header's value, before encoding. Postfix cuts an encoded header at 102,400. */
export const MAX_HEADER_VALUE = 32 * 1024;
export const MAX_HEADER_BLOCK = 256 * 1024;
/** Bytes of text, Markdown or HTML. These are held in memory; attachments are streamed and have no limit here. */
const MAX_BODY = 32 * 1024 * 1024;
/** Characters of Markdown that are formatted, which takes a hundred times their size in memory. */
export const MAX_FORMATTED = 2 * 1024 * 1024;

export function formatSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  const power = Math.min(3, Math.floor(Math.log2(bytes) / 10));
  const value = bytes / 1024 ** power;
  return `${value < 10 ? Number(value.toFixed(1)) : Math.round(value)} ${['KB', 'MB', 'GB'][power - 1]}`;
}

export function requireBodySize(bytes: number, what: string): void {
  if (bytes <= MAX_BODY) return;
  throw new InputError({
    problem: `${what} is larger than the ${formatSize(MAX_BODY)} that a message body may be.`,
    cure: 'Attach it instead.',
  });
}
