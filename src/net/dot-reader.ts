import { Readable } from 'node:stream';
import { NetError } from './net-error';
import { NETASCII_EOL, NetASCIIDecoder } from './netascii';
import { readChunk } from './read-chunk';

const TERMINATOR = '\r\n.\r\n';

/** RFC 5321 4.5.2 in reverse: drops each dot that starts a line and finds the terminator, across chunks. */
class DotUnstuffer {
  /** The end of what came before, as far as it could begin a terminator. A message starts as if after a line end. */
  #context = NETASCII_EOL;

  /** `rest` is what follows the terminator, once that has come. */
  decode(chunk: Buffer): { content: Buffer; rest?: Buffer } {
    const text = this.#context + chunk.toString('latin1');
    // The context's line end has been passed on already. Its dot, and a CR after that, have not.
    const passedOn = Math.min(this.#context.length, NETASCII_EOL.length);
    const content = (end: number) =>
      Buffer.from(text.slice(0, end).replaceAll('\r\n.', NETASCII_EOL).slice(passedOn), 'latin1');

    const at = text.indexOf(TERMINATOR);
    if (at >= 0) {
      const rest = chunk.subarray(at + TERMINATOR.length - this.#context.length);
      return { content: content(at + NETASCII_EOL.length), rest };
    }
    this.#context = ['\r\n.\r', '\r\n.', '\r\n', '\r'].find(start => text.endsWith(start)) ?? '';
    return { content: content(text.length - Math.max(0, this.#context.length - NETASCII_EOL.length)) };
  }
}

export interface DotReaderOptions {
  /** The line end to convert CR LF to, such as `os.EOL`. By default CR LF is kept. */
  readonly eol?: string;
}

/**
 * Reads one dot-terminated message from a source that goes on afterwards. What follows the terminator stays with the
 * source. Closed early, it drains the source up to the terminator.
 */
export class DotTerminatedMessageReader extends Readable {
  readonly #source: Readable;
  readonly #eol: string;
  readonly #unstuffer = new DotUnstuffer();
  readonly #lineEnds?: NetASCIIDecoder;
  #terminated = false;
  #pumping: Promise<void> = Promise.resolve();

  constructor(source: Readable, { eol = NETASCII_EOL }: DotReaderOptions = {}) {
    super();
    this.#source = source;
    this.#eol = eol;
    if (eol !== NETASCII_EOL) this.#lineEnds = new NetASCIIDecoder(eol);
  }

  /** The next line without its end, or null after the last. A lone CR or LF is part of the line, unless it is `eol`. */
  async readLine(): Promise<string | null> {
    let line: Buffer = Buffer.alloc(0);
    for (let chunk; (chunk = await readChunk(this));) {
      const searched = Math.max(0, line.length - 1);
      line = line.length === 0 ? chunk : Buffer.concat([line, chunk]);
      const end = line.indexOf(this.#eol, searched);
      if (end < 0) continue;
      if (end + this.#eol.length < line.length) this.unshift(line.subarray(end + this.#eol.length));
      return line.toString('utf8', 0, end);
    }
    return null;
  }

  /** Resolves when the source stands just past the terminator. */
  async close(): Promise<void> {
    if (!this.closed) await new Promise(resolve => this.once('close', resolve).once('error', resolve).destroy());
    if (this.errored) throw this.errored;
  }

  override _read(): void {
    this.#pumping = this.#pump().catch((error: Error) => void this.destroy(error));
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    const drain = async () => {
      await this.#pumping;
      while (!this.#terminated) await this.#next();
    };
    drain().then(
      () => done(error),
      (drainError: Error) => done(error ?? drainError),
    );
  }

  async #pump(): Promise<void> {
    let content = await this.#next();
    while (content.length === 0 && !this.#terminated) content = await this.#next();
    if (content.length > 0) this.push(content);
    if (this.#terminated) this.push(null);
  }

  async #next(): Promise<Buffer> {
    if (this.#terminated) return Buffer.alloc(0);
    const chunk = await readChunk(this.#source);
    if (!chunk)
      throw new NetError('closed', 'The input ended before the line with a single dot that ends the message.');
    const { content, rest } = this.#unstuffer.decode(chunk);
    if (rest?.length) this.#source.unshift(rest);
    this.#terminated = rest !== undefined;
    return this.#lineEnds?.decode(content) ?? content;
  }
}
