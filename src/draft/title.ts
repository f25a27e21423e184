// The subject that a document suggests for itself.
import { htmlToText } from '../message/body/html-text';
import { oneLine } from '../message/one-line';

/** A title stands at the top, so a long document need not be parsed. */
const TOP = 16 * 1024;
/** Badges often name their addresses by reference, at the far end of the file. */
const BADGE = /\[!\[[^[\]]*\]\[[^[\]]*\]\](?:\[[^[\]]*\]|\([^()]*\))|!\[[^[\]]*\]\[[^[\]]*\]/g;
/** What READMEs dress their heading in. Any other, such as `Vec<T>`, is a word. */
const TAG =
  /<\/?(?:a|b|br|center|code|div|em|h1|i|img|kbd|p|picture|samp|small|source|span|strong|sub|sup)(?=[\s/>])[^<>]*>/g;

/** The words of the heading that opens a Markdown text, without its badges, logo and markup. */
export async function firstHeading(markdown: string): Promise<string> {
  const { parser } = await import('../message/markdown/parser');
  const tokens = parser.parse(markdown.slice(0, TOP).replace(BADGE, ''), {});
  for (const [index, { type, children }] of tokens.entries()) {
    if (type === 'fence') break;
    // A null keeps a tag in a code span from being taken for markup.
    const pieces = (children ?? []).map(({ type, content }) =>
      type === 'text'
        ? content
        : type === 'code_inline'
          ? content.replaceAll('<', '<\0')
          : type.endsWith('break')
            ? ' '
            : '',
    );
    const [before = '', inHtmlHeading] = pieces.join('').split(/<\/?h1\b[^<>]*>/, 2);
    if (words(before)) return tokens[index - 1]?.tag === 'h1' ? words(before) : '';
    if (inHtmlHeading) return words(inHtmlHeading);
  }
  return '';
}

export function htmlTitle(html: string): string {
  return oneLine(htmlToText(/<title\b[^<>]*>([^<]*)/i.exec(html.slice(0, 64 * TOP))?.[1] ?? ''));
}

const words = (text: string) =>
  oneLine(text.replace(TAG, tag => (tag.startsWith('<br') ? ' ' : '')).replaceAll('\0', ''));
