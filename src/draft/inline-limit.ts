/** More code than this goes as an attachment: it would slow the form down, and Gmail clips long mail. */
const MAX_INLINE_LINES = 1000;
const MAX_INLINE_LENGTH = 64 * 1024;

export function fitsInline(texts: readonly string[]): boolean {
  const all = texts.join('\n');
  return all.length <= MAX_INLINE_LENGTH && all.split('\n').length <= MAX_INLINE_LINES;
}
