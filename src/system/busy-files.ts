// Windows refuses to rename onto an open file, or to rename a folder that holds one. The holder may be another window, a
// virus scanner or the indexer, and most let go in a moment. A shared folder or WSL brings the same rule to other systems.
import fs from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';

const PATIENCE = 10_000;
const MAX_PAUSE = 100;

export const codeOf = (error: unknown): string | undefined => (error as NodeJS.ErrnoException | undefined)?.code;

/** The codes do not tell this from a lasting lack of permission. Only waiting does. */
export const isBusy = (error: unknown): boolean => ['EPERM', 'EBUSY', 'EACCES'].includes(codeOf(error) ?? '');

/** Repeats one file operation while the file is busy, for up to `patience` milliseconds. */
export async function whenFree<T>(operation: () => T | Promise<T>, patience = PATIENCE): Promise<T> {
  const deadline = performance.now() + patience;
  for (let pause = 2; ; pause = Math.min(pause * 2, MAX_PAUSE)) {
    try {
      return await operation();
    } catch (error) {
      if (!isBusy(error) || performance.now() >= deadline) throw error;
    }
    // At random, so as not to keep step with a reader that polls.
    await delay(Math.random() * pause);
  }
}

/** The one way to rename. */
export function rename(from: string, to: string, patience?: number): Promise<void> {
  return whenFree(() => fs.rename(from, to), patience);
}

/** Whoever reads the file meanwhile gets all of the old text or all of the new. */
export async function rewrite(file: string, text: string, mode?: number): Promise<void> {
  const temporary = `${file}.${process.pid}.tmp`;
  await fs.writeFile(temporary, text, { mode });
  await rename(temporary, file);
}
