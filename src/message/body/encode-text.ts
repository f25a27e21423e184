import { encode, wrap } from 'nodemailer/lib/qp';
import { NetASCIIEncoder } from '../../net/netascii';
import { base64Lines } from '../base64';

/** A text part, headers first. A large one is bytes, which can move between threads without being copied. */
export type EncodedText = readonly [headers: string, content: string | Uint8Array];

/** Quoted-printable is encoded in JavaScript, and past this, native base64 is much quicker. */
const MAX_QUOTED_PRINTABLE = 128 * 1024;
const NOT_ASCII = /[^\t\r\n -~]/;
/** RFC 5322 2.1.1 allows 998, of which a dot that is doubled takes one. */
const MAX_LINE = 997;
const PIECE = 256 * 1024;

/** Always 7-bit, so that the same bytes can be stored and then sent to any server. */
export function encodeText(subtype: 'plain' | 'html', text: string): EncodedText {
  const part = (encoding: string, content: Buffer | string): EncodedText => [
    `Content-Type: text/${subtype}; charset=utf-8\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n`,
    content.length <= MAX_QUOTED_PRINTABLE ? content.toString() : content,
  ];
  if (!NOT_ASCII.test(text)) {
    // Most mail is short and plain, and need not become bytes here.
    const lines = text.length < PIECE ? text.replace(/\r\n?|\n/g, '\r\n') : withNetLineEnds(Buffer.from(text));
    if (!hasLongLine(lines)) return part('7bit', lines);
  }
  const bytes = withNetLineEnds(Buffer.from(text));
  const isMostlyAscii = bytes.length <= MAX_QUOTED_PRINTABLE && Buffer.byteLength(text) < text.length * 1.3;
  return isMostlyAscii ? part('quoted-printable', wrap(encode(bytes), 76)) : part('base64', base64Lines(bytes));
}

/** In pieces: replacing millions of line ends at once takes gigabytes. */
function withNetLineEnds(bytes: Buffer): Buffer {
  const encoder = new NetASCIIEncoder();
  const pieces: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += PIECE) pieces.push(encoder.encode(bytes.subarray(at, at + PIECE)));
  return Buffer.concat(pieces);
}

function hasLongLine(text: Buffer | string): boolean {
  // Each step goes to the last line end within reach, and so skips many lines at once.
  for (let start = 0; text.length - start > MAX_LINE;) {
    const next = text.lastIndexOf('\n', start + MAX_LINE + 1) + 1;
    if (next <= start) return true;
    start = next;
  }
  return false;
}
