// Writes that a crash or a power cut leaves either whole or undone, readable by their owner only.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { codeOf, rename, whenFree } from '../system/busy-files';

type Data = string | Uint8Array | AsyncIterable<Uint8Array>;

/** For work on files that another window may have moved or removed a moment ago. */
export async function unlessGone<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

export async function makeFolder(folder: string): Promise<void> {
  await fs.mkdir(folder, { recursive: true, mode: 0o700 });
}

export function replaceFile(file: string, data: Data): Promise<void> {
  return publish(file, data, rename);
}

/** False if the file exists. Of several processes that try at once, exactly one gets true. */
export async function createFile(file: string, data: Data): Promise<boolean> {
  try {
    // Unlike a rename, a link fails if the name is taken; unlike O_EXCL, it never shows a half-written file.
    await publish(file, data, link);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw error;
  }
}

/** False if it is no longer there. */
export async function move(from: string, to: string, patience?: number): Promise<boolean> {
  const moved = await unlessGone(rename(from, to, patience).then(() => true));
  if (moved) await Promise.all([from, to].map(file => syncFolder(path.dirname(file))));
  return moved ?? false;
}

export function link(from: string, to: string): Promise<void> {
  return whenFree(() => fs.link(from, to));
}

/** Deletes what nothing refers to any more. If it is held open it stays, which is no reason to fail the work before it. */
export async function tidy(item: string): Promise<void> {
  await fs.rm(item, { recursive: true, force: true }).catch(() => undefined);
}

async function publish(file: string, data: Data, place: (from: string, to: string) => Promise<void>): Promise<void> {
  const temporary = path.join(path.dirname(file), `.${randomUUID()}.tmp`);
  const handle = await fs.open(temporary, 'wx', 0o600);
  try {
    await fs.writeFile(handle, data);
    await handle.sync();
    await handle.close();
    await place(temporary, file);
  } finally {
    await handle.close();
    await tidy(temporary);
  }
  await syncFolder(path.dirname(file));
}

/** A new name is safe only once its folder is synced. Windows cannot open a folder, and journals names itself. */
async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await unlessGone(fs.open(folder));
  try {
    await handle?.sync();
  } finally {
    await handle?.close();
  }
}
