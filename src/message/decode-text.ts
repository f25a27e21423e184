import { isUtf8 } from 'node:buffer';
import fs from 'node:fs/promises';
import { control, phrase } from './explanation';
import { fileReason, InputError } from './input-error';
import { requireBodySize } from './limits';

/** UTF-16 by its byte-order mark or, without one, by the zero bytes that every ASCII character brings. */
export function detectUtf16(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const sample = bytes.subarray(0, 512);
  const zeros = (parity: number) => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zeros(1) > sample.length / 4 && zeros(0) < zeros(1) / 8) return 'utf-16le';
  if (zeros(0) > sample.length / 4 && zeros(1) < zeros(0) / 8) return 'utf-16be';
  return undefined;
}

export function decodeAs(bytes: Uint8Array, encoding: string, fatal = false): string {
  const decoder = new TextDecoder(encoding, { fatal });
  // Outside streaming mode, some Node releases read Windows-1252 as Latin-1 and lose €, quotes and dashes.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Reads UTF-8 and UTF-16, with or without a byte-order mark. Code pages cannot be told apart, so they must be named. */
export function decodeText(bytes: Buffer, what: string, encoding?: string): string {
  const marked = bytes.toString('hex', 0, 3) === 'efbbbf' ? 'utf-8' : detectUtf16(bytes);
  const chosen = marked ?? encoding ?? 'utf-8';
  if (chosen === 'utf-8' && !isUtf8(bytes)) {
    const line =
      bytes
        .toString('latin1')
        .split('\n')
        .findIndex(text => !isUtf8(Buffer.from(text, 'latin1'))) + 1;
    throw new InputError({
      problem: `${what} is not UTF-8 (line ${line}); it may be Windows-1252 or another code page.`,
      cure: phrase`Save it as UTF-8, or ${control('encoding', 'name its encoding')}.`,
    });
  }
  let text: string;
  try {
    text = decodeAs(bytes, chosen, true);
  } catch (cause) {
    throw new InputError(
      `${what} cannot be read as "${chosen}". Save it as UTF-8, or name an encoding such as windows-1252.`,
      { cause },
    );
  }
  if (text.includes('\0'))
    throw new InputError(`${what} is binary or UTF-32, not text. Attach it, or save it as UTF-8.`);
  return text;
}

/** Reads text for a message's body, and stops as soon as it is too much. */
export async function readText(source: AsyncIterable<Buffer>, what: string, encoding?: string): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source) {
    requireBodySize((size += chunk.length), what);
    chunks.push(chunk);
  }
  return decodeText(Buffer.concat(chunks), what, encoding);
}

export async function readTextFile(file: string, encoding?: string): Promise<string> {
  try {
    return await readText((await fs.open(file)).createReadStream(), file, encoding);
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new InputError(`Could not read ${file}: ${fileReason(cause)}. Check the path.`, { cause });
  }
}
