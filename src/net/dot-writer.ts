import { Transform, type TransformCallback } from 'node:stream';
import { LF, NETASCII_EOL, NetASCIIEncoder } from './netascii';

const DOT = 0x2e;

/** RFC 5321 4.5.2: makes line ends CR LF and doubles each dot that starts a line, across chunks. */
export class DotStuffer {
  readonly #lineEnds = new NetASCIIEncoder();
  #atLineStart = true;

  encode(chunk: Buffer): Buffer {
    const bytes = this.#lineEnds.encode(chunk);
    if (bytes.length === 0) return bytes;
    const startsLine = this.#atLineStart;
    this.#atLineStart = bytes.at(-1) === LF;
    const lead = startsLine && bytes[0] === DOT ? '.' : '';
    // Most chunks go through uncopied. Base64 has no dot at all, which is the quicker search.
    if (!lead && !(bytes.includes(DOT) && bytes.includes('\n.'))) return bytes;
    return Buffer.from(lead + bytes.toString('latin1').replaceAll('\n.', '\n..'), 'latin1');
  }

  /** Ends the last line if it is open, and the message. */
  end(): Buffer {
    return Buffer.from(`${this.#atLineStart ? '' : NETASCII_EOL}.${NETASCII_EOL}`);
  }
}

/** Writes one dot-terminated message. Ending it adds the terminator; destroying it does not. */
export class DotTerminatedMessageWriter extends Transform {
  readonly #stuffer = new DotStuffer();

  override _transform(chunk: Buffer, _encoding: BufferEncoding, done: TransformCallback): void {
    done(null, this.#stuffer.encode(chunk));
  }

  override _flush(done: TransformCallback): void {
    done(null, this.#stuffer.end());
  }

  /** The dialogue goes on after the message, so a socket is left open unless `end` says otherwise. */
  override pipe<T extends NodeJS.WritableStream>(destination: T, options?: { end?: boolean }): T {
    return super.pipe(destination, { end: options?.end ?? !('remoteAddress' in destination) });
  }
}
