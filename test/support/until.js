import { setTimeout as delay } from 'node:timers/promises';

/** For a state that announces itself to nobody, such as a file that another process writes. */
export async function until(condition, timeout = 20_000) {
  for (const end = Date.now() + timeout; Date.now() < end; await delay(25)) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`This never came true: ${condition}`);
}
