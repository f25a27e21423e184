import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import path from 'node:path';
import markdownIt, { type Token } from 'markdown-it';
import { codeToHtml } from './highlight';
import { BODY, CODE_SPAN, ELEMENTS } from './mail-styles';
import { escapeHtml } from './markup';

export interface RenderedMarkdown {
  readonly html: string;
  readonly text: string;
  /** The files that the HTML shows by cid, which have to travel with it. */
  readonly images: { readonly path: string; readonly cid: string }[];
}

const IMAGE_FILE = /\.(png|jpe?g|gif|webp|svg|bmp|avif)$/i;

const parser = markdownIt({ html: false, breaks: true, linkify: true });
// Otherwise `main.py` and `README.md` become links to Paraguay and Moldova.
parser.linkify.set({ fuzzyLink: false });
parser.renderer.rules.fence = parser.renderer.rules.code_block = (tokens, index) =>
  codeToHtml(tokens[index]?.content ?? '', tokens[index]?.info.trim().split(/\s/)[0]?.toLowerCase() ?? '');
parser.renderer.rules.code_inline = (tokens, index) =>
  `<code style="${CODE_SPAN}">${escapeHtml(tokens[index]?.content ?? '')}</code>`;

/** Markdown as HTML made for mail clients. Images on disk are used only when `baseDir` says where to look. */
export function renderMarkdown(source: string, baseDir?: string, sourceLines = false): RenderedMarkdown {
  const tokens = parser.parse(source, {});
  const images = new Map<string, string>();
  for (const token of tokens.flatMap(block => [block, ...(block.children ?? [])])) {
    if (token.type === 'image') embed(token, images, baseDir);
    if (sourceLines && token.map) token.attrSet('data-line', token.map[0] + 1);
    const style = token.nesting >= 0 ? ELEMENTS[token.tag] : undefined;
    if (style) token.attrSet('style', [style, token.attrGet('style')].filter(Boolean).join(';'));
  }
  const content = parser.renderer.render(tokens, parser.options, {});
  const head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">';
  return {
    html: `<!DOCTYPE html>\n<html><head>${head}</head><body>\n<div style="${BODY}">\n${content}</div>\n</body></html>\n`,
    text: readableText(source, tokens),
    images: [...images].map(([file, cid]) => ({ path: file, cid })),
  };
}

/** Points an image at its cid, or turns it into its description where it cannot travel. */
function embed(token: Token, images: Map<string, string>, baseDir: string | undefined): void {
  const source = String(token.attrGet('src'));
  if (/^(https?|cid|data):/i.test(source)) return;
  const file = baseDir === undefined ? undefined : localImage(baseDir, parser.normalizeLinkText(source));
  if (!file) {
    Object.assign(token, { type: 'text', tag: '', content: `[${token.content || 'image'}]` });
    return;
  }
  images.set(file, `${createHash('sha256').update(file).digest('hex').slice(0, 16)}@sendoff`);
  token.attrSet('src', `cid:${images.get(file)}`);
}

function localImage(baseDir: string, reference: string): string | undefined {
  // Looking up a network path would make Windows log in to that host.
  if (/^[\\/]{2}/.test(reference) || !IMAGE_FILE.test(reference)) return undefined;
  const file = path.resolve(baseDir, reference);
  try {
    // A link named like an image must not carry off some other file.
    return IMAGE_FILE.test(realpathSync(file)) ? file : undefined;
  } catch {
    return file; // Reported as a missing attachment.
  }
}

/** Markdown reads well as it is, but for its escapes and image paths. Code is left alone. */
function readableText(source: string, tokens: readonly Token[]): string {
  const lines = source.split(/\r\n|\r|\n/);
  const prose = new Set<number>();
  for (const { type, map } of tokens) {
    if (map && (type === 'inline' || type === 'tr_open'))
      for (let line = map[0]; line < map[1]; line++) prose.add(line);
  }
  const simplify = (line: string) =>
    line.replace(
      /(`+).*?\1|\\([!-/:-@[-`{-~])|!\[([^\]]{0,500})\]\((?!https?:)[^)]{0,1000}\)/g,
      (whole, ticks?: string, escaped?: string, description?: string) =>
        ticks ? whole : (escaped ?? `[${description ? `image: ${description}` : 'image'}]`),
    );
  return lines.map((line, index) => (prose.has(index) ? simplify(line) : line)).join('\n');
}
