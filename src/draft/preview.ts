import fs from 'node:fs/promises';
import path from 'node:path';
import type { Draft } from './draft';
import { attachmentName, attachmentType, type Attachment } from '../message/attachment';
import { escapeHtml } from '../message/markup';

/** Past these, the preview would hold typing up. The message is sent whole all the same. */
const MAX_PREVIEWED_TEXT = 300_000;
const MAX_PREVIEWED_IMAGE = 4 * 1024 * 1024;

export interface ListedFile {
  readonly name: string;
  /** Absent if the file cannot be found. */
  readonly size?: number;
  readonly inline: boolean;
  /** Its place among the draft's attachments. Absent for an image that only the Markdown names. */
  readonly index?: number;
}

/** The HTML that would be sent, with its images made visible, and every file that would leave with it. */
export async function previewOf(
  draft: Draft,
  { signal }: { signal?: AbortSignal } = {},
): Promise<{ html: string; files: ListedFile[] }> {
  const { html, images } = await bodyOf(draft);
  signal?.throwIfAborted();
  const listed = async (file: Attachment, name: string, index?: number) => ({
    name,
    size: await sizeOf(file),
    inline: file.cid !== undefined && draft.format !== 'text',
    index,
  });
  const files = await Promise.all([
    ...draft.attachments.map((file, index) => listed(file, attachmentName(file), index)),
    ...images.map(image => listed(image, path.relative(draft.baseDir ?? '', image.path))),
  ]);
  return { html: await withImages(html, [...draft.attachments, ...images]), files };
}

/** The files on disk that a draft's Markdown takes along. */
export async function imagesOf({ format, body, baseDir }: Draft): Promise<{ path: string; cid: string }[]> {
  if (format !== 'markdown' || baseDir === undefined || !body.includes('![')) return [];
  return (await import('../message/markdown')).renderMarkdown(body, baseDir).images;
}

async function bodyOf(draft: Draft) {
  const { format, body, baseDir } = draft;
  if (body.length > MAX_PREVIEWED_TEXT)
    return { html: '<p>This message is too long to preview.</p>', images: await imagesOf(draft) };
  if (format === 'html') return { html: body, images: [] };
  if (format === 'text' || !body.trim())
    return { html: `<pre style="white-space:pre-wrap">${escapeHtml(body)}</pre>`, images: [] };
  return (await import('../message/markdown')).renderMarkdown(body, baseDir, true);
}

/** A page cannot load `cid:`, so those images become data. */
export async function withImages(html: string, attachments: readonly Attachment[]): Promise<string> {
  const data = new Map<string, string>();
  for (const file of attachments) {
    if (!file.cid || !html.includes(`cid:${file.cid}`) || ((await sizeOf(file)) ?? Infinity) > MAX_PREVIEWED_IMAGE)
      continue;
    const bytes =
      'path' in file ? await fs.readFile(file.path).catch(() => Buffer.alloc(0)) : Buffer.from(file.content);
    data.set(file.cid, `data:${attachmentType(file).replace(/[^\w/.+-].*/s, '')};base64,${bytes.toString('base64')}`);
  }
  return html.replace(/(?<=src=["']?)cid:([^"'\s>]+)/gi, (whole, cid: string) => data.get(cid) ?? whole);
}

async function sizeOf(file: Attachment): Promise<number | undefined> {
  return 'path' in file ? (await fs.stat(file.path).catch(() => undefined))?.size : Buffer.byteLength(file.content);
}
