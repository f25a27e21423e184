import type { Readable } from 'node:stream';
import { NetError } from './net-error';

const WAKING_EVENTS = ['readable', 'end', 'close', 'error'];

/**
 * The next bytes of a stream, or null at its end. Unlike iterating, this leaves the stream open and paused,
 * so that the caller can put back what it does not need and hand the stream on.
 */
export async function readChunk(source: Readable): Promise<Buffer | null> {
  // Reading the last chunk ends the stream on the next tick. From a microtask, the caller is sure to come before that.
  await Promise.resolve();
  for (;;) {
    const chunk = source.read() as Buffer | null;
    if (chunk) return chunk;
    if (source.errored) throw source.errored;
    if (source.readableEnded || source.destroyed) return null;
    await new Promise<void>(resolve => {
      const wake = () => {
        for (const event of WAKING_EVENTS) source.off(event, wake);
        resolve();
      };
      for (const event of WAKING_EVENTS) source.on(event, wake);
    });
  }
}

/** Exactly so many bytes, and none past them. */
export async function readBytes(source: Readable, count: number): Promise<Buffer> {
  let bytes = Buffer.alloc(0);
  while (bytes.length < count) {
    const chunk = await readChunk(source);
    if (!chunk) throw new NetError('closed', `The stream ended after ${bytes.length} of ${count} bytes.`);
    bytes = Buffer.concat([bytes, chunk]);
  }
  if (bytes.length > count) source.unshift(bytes.subarray(count));
  return bytes.subarray(0, count);
}
