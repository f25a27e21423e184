import { setTimeout as delay } from 'node:timers/promises';
import { reportError } from './notifications';

/** Runs `work` at once, and for any calls that come meanwhile or within `rest` ms of its end, once more. */
export function coalesce(rest: number, work: () => void | Promise<void>): () => void {
  let running = false;
  let wanted = false;
  async function run(): Promise<void> {
    for (running = true; wanted; await delay(rest)) {
      wanted = false;
      await Promise.resolve().then(work).catch(reportError);
    }
    running = false;
  }
  return () => {
    wanted = true;
    if (!running) void run();
  };
}
