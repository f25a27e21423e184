import fs from 'node:fs';

export const KB = 1024;
export const MB = 1024 * KB;

/** As many whole `unit`s as fit in `bytes`. */
export const filled = (unit, bytes) => unit.repeat(Math.floor(bytes / Buffer.byteLength(unit)));

/** Other people's Markdown: the READMEs of the packages that are installed here, in a fixed order. */
export function readmes() {
  const modules = new URL('../../node_modules/', import.meta.url);
  return fs
    .readdirSync(modules)
    .sort()
    .flatMap(
      name => ['README.md', 'readme.md'].map(file => new URL(`${name}/${file}`, modules)).find(fs.existsSync) ?? [],
    )
    .map(file => ({ name: file.pathname.split('/').at(-2), text: fs.readFileSync(file, 'utf8') }));
}

export const realMarkdown = length =>
  filled(
    readmes()
      .map(({ text }) => text)
      .join('\n\n'),
    32 * MB,
  ).slice(0, length);

/** A wide table whose rows are all short: 1.5 KB that come to 65,000 cells. */
export const PADDED_TABLE = `${'|a'.repeat(256)}\n${'|-'.repeat(256)}\n${'a\n'.repeat(255)}\n`;

/** By name: the format, and the text, which is made only when it is wanted. All are within the limits. */
export const AWKWARD = {
  'a short note': ['markdown', () => 'Hi Ann,\n\nThe **build** is at https://example.test/1.\n\nDev'],
  'a short note with code': ['markdown', () => 'See:\n\n```ts\nconst a: number = f("x");\n```'],
  '4 KB of one-letter list items': ['markdown', () => filled('- a\n', 4 * KB)],
  '100 KB of READMEs': ['markdown', () => realMarkdown(100 * KB)],
  '99 KB of plain words as C#': ['markdown', () => `\`\`\`cs\n${filled('plain words ', 99 * KB)}\n\`\`\``],
  '2 MB of READMEs': ['markdown', () => realMarkdown(2 * MB)],
  '2 MB of addresses': ['markdown', () => filled('a@b.cc ', 2 * MB)],
  '2 MB of padded tables': ['markdown', () => filled(PADDED_TABLE, 2 * MB)],
  '32 MB of Markdown': ['markdown', () => filled('<!-- note -->\n*é*\n', 32 * MB)],
  'a 23 MB image as data': ['markdown', () => `![](data:image/png;base64,${filled('+A/b', 31 * MB)})`],
  '32 MB of one-digit lines': ['text', () => filled('1\n', 32 * MB)],
  '32 MB of Japanese': ['text', () => filled('日本語の文章。\n', 32 * MB)],
  '32 MB of unclosed tags': ['html', () => filled('<ul><li>a', 32 * MB)],
  '32 MB of entities': ['html', () => `<a title="${filled('&lt;', 16 * MB - 20)}">${filled('&lt;', 16 * MB)}`],
};
