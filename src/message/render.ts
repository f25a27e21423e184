import { attachmentPart, type Attachment } from './attachment';
import type { Content, RenderedMessage } from './content';
import { headingOf } from './heading';
import { requireBodySize } from './limits';
import { multipart, partSize, streamPart, textPart, type Part } from './part';

/** Checks a message and lays it out as MIME. */
export async function render(content: Content, { signal }: { signal?: AbortSignal } = {}): Promise<RenderedMessage> {
  signal?.throwIfAborted();
  const { headers, ...heading } = headingOf(content);
  const message = endLastLine([headers, ...(await body(content))]);
  return { ...heading, size: partSize(message), stream: () => streamPart(message) };
}

/** mixed(alternative(text, related(html, images)), files), leaving out each level that has only one part. */
async function body(content: Content): Promise<Part> {
  const { text, html, images } = await alternatives(content);
  const inline: Part[] = [];
  const files: Part[] = [];
  for (const attachment of [...images, ...content.attachments]) {
    if (html !== undefined && attachment.cid !== undefined) inline.push(await attachmentPart(attachment));
    else files.push(await attachmentPart({ ...attachment, cid: undefined }));
  }
  const rich = html === undefined ? [] : [multipart('related; type="text/html"', [textPart('html', html), ...inline])];
  return multipart('mixed', [multipart('alternative', [textPart('plain', text), ...rich]), ...files]);
}

async function alternatives({
  text,
  html,
  markdown,
}: Content): Promise<{ text: string; html?: string; images: Attachment[] }> {
  for (const source of [text, html, markdown?.source]) requireBodySize(Buffer.byteLength(source ?? ''), 'The text');
  if (markdown) {
    const { renderMarkdown } = await import('./markdown');
    const rendered = renderMarkdown(markdown.source, markdown.baseDir);
    return { ...rendered, text: text ?? rendered.text };
  }
  if (html === undefined || text !== undefined) return { text: text ?? '', html, images: [] };
  const { convert } = await import('html-to-text');
  return { text: convert(html, { wordwrap: false }), html, images: [] };
}

function endLastLine(message: Part): Part {
  const last = message.at(-1);
  return typeof last === 'string' && last !== '' && !last.endsWith('\r\n') ? [...message, '\r\n'] : message;
}
