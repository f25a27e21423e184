/** Bytes that fill one 76-character line (RFC 2045 6.8). */
export const BYTES_PER_LINE = 57;
const LINE = 76;

/** The size of `bytes` bytes once encoded, line ends included. */
export function base64Size(bytes: number): number {
  return Math.ceil(bytes / 3) * 4 + Math.ceil(bytes / BYTES_PER_LINE) * 2;
}

/** Base64 in lines that end with CR LF. Pieces join up as long as all but the last are whole lines' worth. */
export function base64Lines(bytes: Buffer): Buffer {
  const text = bytes.toString('base64');
  const lines = Buffer.allocUnsafe(base64Size(bytes.length));
  // The text goes to the buffer's end and each line then moves forward into place: no string is made for a line.
  let from = lines.length - text.length;
  lines.write(text, from, 'latin1');
  for (let to = 0; to < lines.length; from += LINE) {
    const length = Math.min(LINE, lines.length - from);
    lines.copyWithin(to, from, from + length);
    to += length;
    lines[to++] = 0x0d;
    lines[to++] = 0x0a;
  }
  return lines;
}
