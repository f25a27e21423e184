import type { Readable } from 'node:stream';
import { NetError } from './net-error';
import { CR, LF } from './netascii';
import { readChunk } from './read-chunk';

/** Reads a dialogue line by line, and never takes a byte past the line's end from its source. */
export class LineReader {
  constructor(
    private readonly source: Readable,
    private readonly maxLength: number,
  ) {}

  /** The next line without its end, or null if the source ends first. A bare LF counts: some peers send no CR. */
  async readLine(): Promise<string | null> {
    const parts: Buffer[] = [];
    let length = 0;
    for (let chunk; (chunk = await readChunk(this.source));) {
      const end = chunk.indexOf(LF);
      length += end < 0 ? chunk.length : end + 1;
      if (length > this.maxLength) throw new NetError('overflow', `A line was longer than ${this.maxLength} bytes.`);
      parts.push(chunk);
      if (end < 0) continue;
      if (end + 1 < chunk.length) this.source.unshift(chunk.subarray(end + 1));
      const line = parts.length > 1 ? Buffer.concat(parts) : chunk;
      return line.toString('utf8', 0, length - (line[length - 2] === CR ? 2 : 1));
    }
    return null;
  }
}
