import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';

/** The folder is the user's alone, and is deleted when the work ends. */
export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'sendoff-'));
  try {
    return await work(folder);
  } finally {
    await fs.rm(folder, { recursive: true, force: true });
  }
}
