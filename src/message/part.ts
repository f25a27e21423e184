import { randomUUID } from 'node:crypto';

/** Bytes whose number is known before they are made. */
export interface Streamed {
  readonly size: number;
  stream(): Iterable<Buffer> | AsyncIterable<Buffer>;
}

/** A MIME entity, headers first, as a run of text and streamed bytes. */
export type Part = readonly (string | Streamed)[];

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
