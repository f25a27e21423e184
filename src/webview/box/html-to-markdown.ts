import TurndownService from 'turndown';

/** Past this, converting would freeze the form for seconds. */
const MAX_HTML = 2_000_000;
/** HTML with none of these says no more than the plain text beside it, which also keeps its spaces. */
const FORMATTING =
  /<(a|b|i|s|strong|em|del|h[1-6]|li|table|pre|code|blockquote|img)[\s>]|mso-list|font-weight: ?(bold|[6-9]00)|font-style: ?italic/i;
/** How editors copy code. Its bold and italics are only a theme's. */
const COLOURED_CODE = /^[^]{0,200}<div [^>]{0,500}white-space: ?pre;/;

const styleOf = (node: Element) => node.getAttribute('style') ?? '';
const children = (node: Element, names: RegExp) =>
  Array.from(node.children).filter(child => names.test(child.nodeName));

export function fenced(code: string, language: string): string {
  const longest = (code.match(/`{3,}/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${code}\n${fence}`;
}

/** Markdown has no table without a header, so the first row becomes one. */
export function table(rows: readonly (readonly string[])[]): string {
  const width = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const cell = (text = '') => text.trim().replaceAll('|', '\\|').replace(/\n+/g, '<br>');
  const line = (row: readonly string[]) => `| ${Array.from({ length: width }, (_, at) => cell(row[at])).join(' | ')} |`;
  return rows.toSpliced(1, 0, Array<string>(width).fill('---')).map(line).join('\n');
}

/** Undefined if the HTML has no formatting to keep. */
export function htmlToMarkdown(html: string): string | undefined {
  if (html.length > MAX_HTML || !FORMATTING.test(html) || COLOURED_CODE.test(html)) return undefined;
  return converter().turndown(html);
}

function converter(): TurndownService {
  const service = new TurndownService({ headingStyle: 'atx', hr: '---', br: '' });
  const cells = new Map<Node, string>();
  const rule = (filter: TurndownService.Filter, replacement: TurndownService.ReplacementFunction) =>
    service.addRule('', { filter, replacement });
  service.escape = escape;
  service.remove(['style', 'script', 'title', 'button']);

  rule(['span', 'b', 'strong', 'i', 'em', 's', 'del'], emphasis);
  rule('pre', (_, node) => `\n\n${fenced(codeOf(node).replace(/\n+$/, ''), languageOf(node))}\n\n`);
  rule('div', content => `\n${content}\n`);
  rule('li', listItem);
  // Google Docs puts a nested list beside its item, not in it.
  rule(
    node => node.matches('ul > ul, ul > ol, ol > ul, ol > ol'),
    content => `\n${indented(content.trim(), 4)}\n`,
  );
  rule('input', (_, node) =>
    node.matches('li [type=checkbox]') ? (node.hasAttribute('checked') ? '[x] ' : '[ ] ') : '',
  );
  rule(node => /mso-list: ?l\d/.test(styleOf(node)) && node.nodeName === 'P', wordListItem);
  // An address on the page that was copied from, or on the copier's disk, leads nowhere in a mail.
  rule('a', link);
  rule(
    node => node.nodeName === 'IMG' && !node.matches('[src^=http], [src^="data:"]'),
    (_, node) => node.getAttribute('alt') ?? '',
  );
  rule(['td', 'th'], (content, node) => cells.set(node, content) && `\n\n${content}\n\n`);
  rule('table', (content, node) => {
    const rows = gridOf(node, cells);
    // One column, or a table of tables, only lays a page out.
    return rows.some(row => row.length > 1) && !node.querySelector('table, pre') ? `\n\n${table(rows)}\n\n` : content;
  });
  return service;
}

/** Only what would be taken for Markdown: `snake_case`, paths and addresses stay readable. */
function escape(text: string): string {
  const escapeWord = (word: string) =>
    word.replace(/[*`]|(?<![\p{L}\d])_|_(?![\p{L}\d])|\](?=\()|&(?=#?\w+;)/gu, '\\$&');
  return text
    .replace(/\S+/g, word => (/\\|:\/\//.test(word) ? word : escapeWord(word)))
    .replace(/^(?=#{1,6} |[-+] |>)/, '\\')
    .replace(/^(\d+)(?=[.)] )/, '$1\\');
}

/** Google Docs says bold with a style, and wraps all that it copies in a `b` whose style says the opposite. */
function emphasis(content: string, node: HTMLElement): string {
  const has = (names: RegExp, style: RegExp) => names.test(node.nodeName) || style.test(styleOf(node));
  const isBold =
    has(/^(B|STRONG)$/, /font-weight: ?(bold|[6-9]00)/) && !/font-weight: ?(normal|400)/.test(styleOf(node));
  const marks = [
    isBold && !node.closest('h1, h2, h3, h4, h5, h6, th') && !content.startsWith('**') ? '**' : '',
    has(/^(I|EM)$/, /font-style: ?italic/) ? '*' : '',
    has(/^(S|DEL)$/, /line-through/) ? '~~' : '',
  ];
  return content.replace(/\S(.*\S)?/g, line => marks.join('') + line + marks.toReversed().join(''));
}

function link(content: string, node: HTMLElement): string {
  const url = node.getAttribute('href') ?? '';
  const words = content.trim().replace(/\s*\n\s*/g, ' ');
  if (!words || !/^(https?|mailto):/i.test(url) || url.replace(/^mailto:/, '') === words) return content;
  return `[${words}](${url.replace(/[()]/g, '\\$&').replaceAll(' ', '%20')})`;
}

function listItem(content: string, node: HTMLElement): string {
  const list = node.parentElement;
  const number =
    list?.nodeName === 'OL' && Number(list.getAttribute('start') ?? 1) + children(list, /^LI$/).indexOf(node);
  const marker = number === false ? '- ' : `${number}. `;
  return `${marker}${indented(content.trim().replace(/^(\[[ x]\]) +/, '$1 '), marker.length).trimStart()}\n`;
}

const indented = (text: string, by: number) => text.replace(/^(?=.)/gm, ' '.repeat(by));

/** Word and Outlook write a list as paragraphs, each with its level in a style and its bullet as text. */
function wordListItem(content: string, node: HTMLElement): string {
  const level = Number(/level(\d)/.exec(styleOf(node))?.[1] ?? 1);
  const [, bullet = '', words = content] = /^\s*(\S+)\s+([^]*)/.exec(content) ?? [];
  const number = /\d+/.exec(bullet)?.[0];
  return `\n${indented(`${number ? `${number}.` : '-'} ${words}`, 4 * (level - 1))}\n`;
}

function codeOf(node: Node): string {
  if (node.nodeName === '#text') return node.nodeValue ?? '';
  const code = Array.from(node.childNodes, codeOf).join('');
  return /^(BR|DIV)$/.test(node.nodeName) && !code.endsWith('\n') ? `${code}\n` : code;
}

function languageOf(pre: HTMLElement): string {
  const classes = [pre.querySelector('code'), pre, pre.parentElement].map(node => node?.className).join(' ');
  return /\b(?:language|lang|highlight-source)-([\w+#]+)/.exec(classes)?.[1] ?? '';
}

/** A merged cell leaves the others that it covers empty, so that the columns stay under their headers. */
function gridOf(node: HTMLElement, cells: ReadonlyMap<Node, string>): string[][] {
  const rows = Array.from(node.querySelectorAll('tr'));
  const grid = rows.map((): string[] => []);
  const span = (cell: Element, name: string) => Math.min(Number(cell.getAttribute(name)) || 1, 100);
  for (const [y, row] of rows.entries()) {
    let x = 0;
    for (const cell of children(row, /^T[DH]$/)) {
      while (grid[y]?.[x] !== undefined) x++;
      for (const [down, covered] of grid.slice(y, y + span(cell, 'rowspan')).entries()) {
        for (let across = 0; across < span(cell, 'colspan'); across++)
          covered[x + across] = down + across === 0 ? (cells.get(cell) ?? '') : '';
      }
    }
  }
  return grid;
}
