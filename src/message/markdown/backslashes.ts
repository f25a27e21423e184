/** Signs that a word is a Windows path or a pattern, whose writer was not thinking of Markdown's escapes. */
const VERBATIM = new RegExp(
  [
    /(?<!\\)(?:\\\\)*\\[\p{L}\p{N}]/u, // Users\ann and \d+, but not Users\\ann: no letter can be escaped
    /(?<![\p{L}\p{N}\\])[A-Za-z]:\\(?!\\)/u, // C:\_work
    /^["'(]?\\\\[\p{L}\p{N}]/u, // \\server
    /[^\\]\\\.[\p{L}.]/u, // ~\.ssh and ..\..
    /[\p{L}\p{N}.]\\(?:\*\.\p{L}|__)|^\.+\\_/u, // src\*.ts, src\__tests__ and .\_build
    /\\_\(ツ/u,
  ]
    .map(({ source }) => source)
    .join('|'),
  'u',
);

/** A folder's name may have spaces in it. */
const WORD = /\b[A-Za-z]:\\(?:[^\s`\\]{1,40}(?: [^\s`\\]{1,40}){1,3}\\|[^\s`])*|[^\s`]+/g;

/** The places of the backslashes that stand for themselves. Any other escapes what follows it, as usual. */
export function typedBackslashes(text: string): Set<number> {
  const places = new Set<number>();
  if (!text.includes('\\')) return places;
  for (const { 0: word, index } of text.matchAll(WORD)) {
    // After a space at the end of a line, one continues a shell command.
    const isAlone = word === '\\' && text[index - 1] === ' ' && text[index + 1] !== '`';
    if (!isAlone && !(word.includes('\\') && VERBATIM.test(word))) continue;
    for (let at = word.indexOf('\\'); at >= 0; at = word.indexOf('\\', at + 1)) places.add(index + at);
  }
  return places;
}
