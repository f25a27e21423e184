import fs from 'node:fs/promises';
import path from 'node:path';
import { detectMimeType } from 'nodemailer/lib/mime-funcs';
import { base64Lines, base64Size, BYTES_PER_LINE } from './base64';
import { fileHeaders, singleLine } from './headers';
import { fileReason, InputError } from './input-error';
import type { Part } from './part';

interface AttachmentDetails {
  /** By default, from the file name. */
  readonly contentType?: string;
  /** Makes it an inline image, which HTML or Markdown shows as `cid:…`. */
  readonly cid?: string;
}

export type Attachment = AttachmentDetails &
  (
    | { readonly path: string; readonly filename?: string }
    | { readonly filename: string; readonly content: string | Uint8Array }
  );

/** Whole base64 lines, and small enough that the encoded text stays in V8's young heap, which is cheap to collect. */
const PIECE = BYTES_PER_LINE * 1600;
const READ_SIZE = PIECE * 8;

/** Where the usual table is wrong for what developers attach: it takes TypeScript for video. */
const SOURCE_TYPES: Record<string, string> = {
  '.ts': 'text/plain',
  '.mts': 'text/plain',
  '.rs': 'text/plain',
  '.log': 'text/plain',
  '.patch': 'text/x-patch',
  '.diff': 'text/x-patch',
};

export function attachmentName(attachment: Attachment): string {
  const name = attachment.filename ?? ('path' in attachment ? path.basename(attachment.path) : '');
  return singleLine(name) || 'attachment';
}

export function attachmentType(attachment: Attachment): string {
  const extension = path.extname(attachmentName(attachment)).toLowerCase();
  const type = attachment.contentType ?? SOURCE_TYPES[extension] ?? detectMimeType(`file${extension}`);
  // RFC 2045 6.4 forbids base64 for these, and only base64 keeps a file byte for byte.
  return /^(message|multipart)\//i.test(type) ? 'application/octet-stream' : type;
}

/** Checks the file and measures it. Its content is read only as the message is sent. */
export async function attachmentPart(attachment: Attachment): Promise<Part> {
  const headers = partHeaders(attachment);
  if ('path' in attachment) {
    const size = await measure(attachment.path);
    return [headers, { size: base64Size(size), stream: () => encodeFile(attachment.path, size) }];
  }
  const { content } = attachment;
  const bytes =
    typeof content === 'string'
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.length);
  return [headers, { size: base64Size(bytes.length), stream: () => encodePieces(bytes) }];
}

function partHeaders(attachment: Attachment): string {
  const { cid } = attachment;
  const name = attachmentName(attachment);
  const type = attachmentType(attachment);
  if (name.length > 1000) throw new InputError(`The attachment name "${name.slice(0, 40)}…" is too long. Shorten it.`);
  if (!/^[\w.+-]+\/[\w.+-]+(; ?[\w-]+=[\w.-]+)*$/.test(type)) {
    throw new InputError(
      `${JSON.stringify(type)} is not a content type. Give "${name}" one such as text/plain, or none.`,
    );
  }
  if (cid !== undefined && !/^[\w.@+=$-]{1,250}$/.test(cid)) {
    throw new InputError(`The cid of "${name}" may hold only letters, digits and . @ + = $ _ -. Change it.`);
  }
  const id = cid ? `Content-ID: <${cid}>\r\n` : '';
  return `${fileHeaders(type, cid ? 'inline' : 'attachment', name)}${id}Content-Transfer-Encoding: base64\r\n\r\n`;
}

async function measure(file: string): Promise<number> {
  try {
    const stats = await fs.stat(file);
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    await fs.access(file, fs.constants.R_OK);
    return stats.size;
  } catch (error) {
    throw unreadable(file, error);
  }
}

function* encodePieces(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += PIECE) yield base64Lines(bytes.subarray(at, at + PIECE));
}

/** Sends the `size` bytes that the file had when it was measured: a log may well have grown since. */
async function* encodeFile(file: string, size: number): AsyncGenerator<Buffer> {
  let handle: fs.FileHandle | undefined;
  try {
    handle = await fs.open(file);
    const buffer = Buffer.allocUnsafe(Math.min(size, READ_SIZE));
    for (let position = 0; position < size; position += READ_SIZE) {
      const wanted = Math.min(READ_SIZE, size - position);
      for (let filled = 0; filled < wanted;) {
        const { bytesRead } = await handle.read(buffer, filled, wanted - filled, position + filled);
        if (bytesRead === 0) throw new Error('it became shorter while it was being sent');
        filled += bytesRead;
      }
      yield* encodePieces(buffer.subarray(0, wanted));
    }
  } catch (error) {
    throw unreadable(file, error);
  } finally {
    await handle?.close();
  }
}

function unreadable(file: string, cause: unknown): InputError {
  return new InputError(`Could not attach ${file}: ${fileReason(cause)}. Check the file, or leave it out.`, { cause });
}
