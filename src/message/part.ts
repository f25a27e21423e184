import { randomUUID } from 'node:crypto';
import { encode, wrap } from 'nodemailer/lib/qp';
import { base64Lines } from './base64';

/** Bytes whose number is known before they are made. */
export interface Streamed {
  readonly size: number;
  stream(): Iterable<Buffer> | AsyncIterable<Buffer>;
}

/** A MIME entity, headers first, as a run of text and streamed bytes. */
export type Part = readonly (string | Streamed)[];

/** Quoted-printable is encoded in JavaScript; past this, native base64 keeps the editor responsive. */
const MAX_QUOTED_PRINTABLE = 128 * 1024;
const NOT_ASCII = /[^\t\r\n -~]/;
/** RFC 5322 2.1.1 allows 998, of which a dot that is doubled takes one. */
const MAX_LINE = 997;

/** Always 7-bit, so that the same bytes can be stored and then sent to any server. */
export function textPart(subtype: 'plain' | 'html', text: string): Part {
  const canonical = text.replace(/\r\n?/g, '\n').replaceAll('\n', '\r\n');
  const headers = (encoding: string) =>
    `Content-Type: text/${subtype}; charset=utf-8\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n`;
  if (!NOT_ASCII.test(text) && !hasLongLine(canonical)) return [headers('7bit'), canonical];

  const bytes = Buffer.from(canonical);
  const mostlyAscii = bytes.length < canonical.length * 1.3;
  if (mostlyAscii && bytes.length <= MAX_QUOTED_PRINTABLE)
    return [headers('quoted-printable'), wrap(encode(bytes), 76)];
  return [headers('base64'), base64Lines(bytes).toString('latin1')];
}

function hasLongLine(text: string): boolean {
  // Each step goes to the last line end within reach, and so skips many lines at once.
  for (let start = 0; text.length - start > MAX_LINE;) {
    const next = text.lastIndexOf('\n', start + MAX_LINE + 1) + 1;
    if (next <= start) return true;
    start = next;
  }
  return false;
}

/** One part needs no wrapper. */
export function multipart(subtype: string, parts: readonly Part[]): Part {
  const [first, second] = parts;
  if (first && !second) return first;
  const boundary = `=_${randomUUID()}`;
  return [
    `Content-Type: multipart/${subtype};\r\n boundary="${boundary}"\r\n`,
    ...parts.flatMap(part => [`\r\n--${boundary}\r\n`, ...part]),
    `\r\n--${boundary}--\r\n`,
  ];
}

export function partSize(part: Part): number {
  return part.reduce((sum, piece) => sum + (typeof piece === 'string' ? Buffer.byteLength(piece) : piece.size), 0);
}

export async function* streamPart(part: Part): AsyncGenerator<Buffer> {
  let text = '';
  for (const piece of part) {
    if (typeof piece === 'string') {
      text += piece;
      continue;
    }
    if (text) yield Buffer.from(text);
    text = '';
    yield* piece.stream();
  }
  if (text) yield Buffer.from(text);
}
