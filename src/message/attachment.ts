import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { asWholeLines } from '../net/netascii';
import { base64Lines, base64Size, BYTES_PER_LINE } from './base64';
import { labelFor, parseContentType, UNKNOWN_TYPE, type Pieces } from './file-label';
import { typeOfFile } from './file-type';
import { fileHeaders, singleLine } from './headers';
import { fileReason, InputError } from './input-error';
import { formatSize } from './limits';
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
/** The most that is held in memory, of a pipe or of an enclosed message. */
const MAX_HELD = 128 * 1024 * 1024;

export function attachmentName(attachment: Attachment): string {
  const name = attachment.filename ?? ('path' in attachment ? path.basename(attachment.path) : '');
  return singleLine(name) || 'attachment';
}

export function attachmentType(attachment: Attachment): string {
  return attachment.contentType ?? typeOfFile(attachmentName(attachment));
}

/** A pipe can be read only once, and a file in /proc or /sys does not know its size. Those are read now, and held. */
export async function captured(attachment: Attachment): Promise<Attachment> {
  if (!('path' in attachment)) return attachment;
  const { path: file, ...details } = attachment;
  const stats = await fs.stat(file).catch(() => undefined);
  // Those take no room on a disk, and say that they are empty or one page long.
  const isVirtual = stats?.blocks === 0 && stats.size % 4096 === 0 && stats.size <= 65_536;
  if (!stats || stats.isDirectory() || (stats.isFile() && !isVirtual)) return attachment;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > MAX_HELD)
        throw new Error(`it gave more than ${formatSize(MAX_HELD)} without an end`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw unreadable(file, error);
  }
  // The shell's <(command) is a path such as /dev/fd/63, which is no name for a file.
  const isNameless = attachment.filename === undefined && /\/(fd\/\d+|stdin)$/.test(file);
  const content = Buffer.concat(chunks);
  const filename = isNameless ? `output.${isUtf8(content) ? 'txt' : 'bin'}` : attachmentName(attachment);
  return { ...details, filename, content };
}

/** Checks the file, measures it and labels it. It is encoded only as the message is sent. */
export async function attachmentPart(attachment: Attachment): Promise<Part> {
  const name = attachmentName(attachment);
  const given = parseContentType(attachmentType(attachment));
  if (name.length > 1000)
    throw new InputError({ problem: `The attachment name "${name.slice(0, 40)}…" is too long.`, cure: 'Shorten it.' });
  if (!given) {
    throw new InputError({
      problem: `${JSON.stringify(attachment.contentType)} is not a content type.`,
      cure: `Give "${name}" one such as text/plain, or none.`,
    });
  }
  const { cid } = attachment;
  if (cid !== undefined && !/^[!#-;=?-~]{1,250}$/.test(cid))
    throw new InputError({
      problem: `The cid of "${name}" may hold only ASCII, without spaces, quotes, < or >.`,
      cure: 'Change it.',
    });
  const headers = (type: string, encoding = 'base64') =>
    `${fileHeaders(type, cid ? 'inline' : 'attachment', name)}${cid ? `Content-ID: <${cid}>\r\n` : ''}Content-Transfer-Encoding: ${encoding}\r\n\r\n`;

  const { size, read } = await sourceOf(attachment);
  const encoded = { size: base64Size(size), stream: () => encode(read()) };
  if (!/^(message|multipart)\//i.test(given.type))
    return [headers(await labelFor(given, attachment.contentType === undefined, read())), encoded];
  // RFC 2045 6.4 forbids base64 for these. One that would not arrive byte for byte without it goes as a mere file.
  const mail = /^message\/rfc822$/i.test(given.type) && size <= MAX_HELD / 4 ? await sevenBitText(read()) : undefined;
  return mail ? [headers(given.type, '7bit'), mail] : [headers(UNKNOWN_TYPE), encoded];
}

async function sourceOf(attachment: Attachment) {
  if ('path' in attachment) {
    const size = await measure(attachment.path);
    return { size, read: () => readFile(attachment.path, size) };
  }
  const { content } = attachment;
  const bytes =
    typeof content === 'string'
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.length);
  return { size: bytes.length, read: () => [bytes] };
}

async function sevenBitText(pieces: Pieces): Promise<string | undefined> {
  let text = '';
  for await (const piece of pieces) text += piece.toString('latin1');
  return /[^\t\r\n -~]|\r(?!\n)|(?<!\r)\n|^.{998}/m.test(text) || !/^[!-9;-~]+:/.test(text) ? undefined : text;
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

async function* encode(pieces: Pieces): AsyncGenerator<Buffer> {
  for await (const bytes of pieces)
    for (let at = 0; at < bytes.length; at += PIECE) yield asWholeLines(base64Lines(bytes.subarray(at, at + PIECE)));
}

/** The `size` bytes that the file had when it was measured: a log may well have grown since. The buffer is reused. */
async function* readFile(file: string, size: number): AsyncGenerator<Buffer> {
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
      yield buffer.subarray(0, wanted);
    }
  } catch (error) {
    throw unreadable(file, error);
  } finally {
    await handle?.close();
  }
}

export function unreadable(file: string, cause: unknown): InputError {
  return new InputError(
    { problem: `Could not attach ${file}: ${fileReason(cause)}.`, cure: 'Check the file, or leave it out.' },
    { cause },
  );
}
