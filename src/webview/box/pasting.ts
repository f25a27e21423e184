import { isInCode, lineEnd, lineStart, type Caret, type Edit } from './edit';
import { fenced, htmlToMarkdown, table } from './html-to-markdown';

/** The clipboard's text of one type, or nothing. */
export type Clipboard = (type: string) => string;

const LINK = /^(https?:\/\/|mailto:)[^\s<>]+$/i;
const PROSE_LANGUAGES = ['plaintext', 'markdown', 'sendoff-text', 'scminput', 'git-commit'];
/** Where the editor's name for a language is not the one that Markdown knows. */
const FENCE_NAMES: Readonly<Record<string, string>> = {
  typescriptreact: 'tsx',
  javascriptreact: 'jsx',
  shellscript: 'bash',
  dockercompose: 'yaml',
};

/** What a paste becomes in Markdown. No edit means the clipboard's plain text, as it is. */
export function paste(caret: Caret, clipboard: Clipboard): Edit | undefined {
  const { value, selectionStart: from, selectionEnd: to } = caret;
  if (isInCode(value, from)) return undefined;
  const text = clipboard('text/plain').replace(/\r\n?/g, '\n');
  if (LINK.test(text.trim())) return linkOver(caret, text.trim());

  const language = /"mode":"([\w+#.-]+)"/.exec(clipboard('vscode-editor-data'))?.[1];
  if (language) {
    if (PROSE_LANGUAGES.includes(language) || !text.trim()) return undefined;
    const restOfLine = value.slice(lineStart(value, from), from) + value.slice(to, lineEnd(value, to));
    if (restOfLine.trim() && !/[\n`]/.test(text)) return { from, to, insert: text.replace(/\S(.*\S)?/, '`$&`') };
    return asBlock(caret, fenced(dedent(text), FENCE_NAMES[language] ?? language));
  }
  const html = clipboard('text/html');
  const markdown = (html && htmlToMarkdown(html)) || cellsToTable(text);
  if (!markdown) return undefined;
  if (/\n|^(#+|>|-|\d+\.) /.test(markdown)) return asBlock(caret, markdown);
  // HTML does not count the spaces around a copied phrase.
  return { from, to, insert: `${text.startsWith(' ') ? ' ' : ''}${markdown}${text.endsWith(' ') ? ' ' : ''}` };
}

/** Selected words become the link's text, unless they are an address themselves or part of a link. */
function linkOver({ value, selectionStart: from, selectionEnd: to }: Caret, url: string): Edit | undefined {
  const [, before, words = '', after] = /^(\s*)(\S.*\S|\S)(\s*)$/.exec(value.slice(from, to)) ?? [];
  const lead = value.slice(Math.max(lineStart(value, from), from - 2000), from);
  if (!words || /:\/\/|\]\(/.test(words) || /(\]\(|:\/\/)[^\s)]*$/.test(lead)) return undefined;
  const target = /[()]/.test(url.replace(/\([^()]*\)/g, '')) ? `<${url}>` : url;
  return { from, to, insert: `${before}[${words.replace(/[[\]]/g, '\\$&')}](${target})${after}` };
}

/** Empty lines set it apart, and the caret lands where the next words will not become part of it. */
function asBlock({ value, selectionStart: from, selectionEnd: to }: Caret, block: string): Edit {
  const gap = (breaks: string) => '\n\n'.slice(breaks.length);
  const before = from === 0 ? '' : gap(/\n*$/.exec(value.slice(Math.max(0, from - 2), from))?.[0] ?? '');
  const after = gap(/^\n*/.exec(value.slice(to, to + 2))?.[0] ?? '');
  return { from, to, insert: before + block + after };
}

function dedent(code: string): string {
  const lines = code.trimEnd().replace(/^\n+/, '').split('\n');
  const depth = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return lines.map(line => line.slice(depth)).join('\n');
}

/** Rows with the same number of tabs are cells. Lines that start with a tab are indented code. */
function cellsToTable(text: string): string | undefined {
  const rows = text
    .replace(/\n$/, '')
    .split('\n')
    .map(line => line.split('\t'));
  const [header = [], ...body] = rows;
  const isTable = header.length > 1 && body.length > 0 && body.every(row => row.length === header.length && row[0]);
  return isTable ? table(rows) : undefined;
}
