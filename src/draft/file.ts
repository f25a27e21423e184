import path from 'node:path';
import { newDraft, type Draft } from './draft';
import { decodeText } from '../message/decode-text';
import { requireBodySize } from '../message/limits';
import { parseEml } from '../message/parse-eml';
import { declareUtf8, editableCopy } from './from-message';

/** Whether the file becomes the message. Any other is attached. */
export const isMessageFile = (name: string): boolean => /\.(md|markdown|html?|eml)$/i.test(name);

/** `content` is text if the editor has the file open, and has decoded it already. */
export async function fileDraft(name: string, content: Buffer | string, baseDir?: string): Promise<Draft> {
  if (/\.eml$/i.test(name)) return emlDraft(name, Buffer.from(content));
  requireBodySize(content.length, name);
  const isHtml = /\.html?$/i.test(name);
  const text =
    typeof content === 'string' ? content : decodeText(content, name, isHtml ? declaredCharset(content) : undefined);
  const source = text.replace(/\r\n?/g, '\n');
  return isHtml ? htmlDraft(name, source) : markdownDraft(name, source, baseDir);
}

async function emlDraft(name: string, bytes: Buffer): Promise<Draft> {
  const draft = editableCopy(await parseEml(bytes, name));
  // A part in some other encoding than it declares has lost letters. Decoding the file names the line and the cure.
  if (`${draft.subject}${draft.body}`.includes('\ufffd')) decodeText(bytes, name);
  return draft;
}

function declaredCharset(html: Buffer): string | undefined {
  return /<meta[^>]+charset=["']?([\w-]+)/i.exec(html.toString('latin1', 0, 2048))?.[1]?.toLowerCase();
}

async function htmlDraft(name: string, html: string): Promise<Draft> {
  const { convert } = await import('html-to-text');
  const title = convert(/<title[^>]*>([^<]*)/i.exec(html)?.[1] ?? '', { wordwrap: false });
  return newDraft({ subject: title || path.parse(name).name, body: declareUtf8(html), format: 'html' });
}

async function markdownDraft(name: string, source: string, baseDir?: string): Promise<Draft> {
  const { readFrontMatter } = await import('./front-matter');
  const { subject, title, ...fields } = readFrontMatter(source, name);
  const heading = /^\s*# +(.+)/.exec(fields.body)?.[1]?.trim();
  return newDraft({ ...fields, subject: subject ?? title ?? heading ?? path.parse(name).name, baseDir });
}
