import type { SendOptions } from '../mail/email-message';
import type { Attempt, Dispatcher, Unlock } from './dispatcher';
import type { Entry } from './outbox';
import type { Store } from './store';

/** A window that dies says nothing, so the others look for its claims this often. */
const LOOK_EVERY = 10_000;

export interface RunnerOptions {
  /** Must not prompt: nobody asked for this send just now. */
  readonly unlock: Unlock;
  readonly sendOptions?: SendOptions;
  readonly onAttempt: (attempt: Attempt) => void;
  readonly onError: (error: unknown) => void;
}

/** Sends each queued message when its time comes, until the returned function is called. */
export function runOutbox(store: Store, dispatcher: Dispatcher, options: RunnerOptions): () => void {
  /** One message at a time for each server, in order; a server that hangs does not hold the others up. */
  const busyServers = new Set<string>();
  let timer: NodeJS.Timeout | undefined;
  let state: 'idle' | 'looking' | 'look-again' | 'stopped' = 'idle';

  async function send(entry: Entry, server: string): Promise<void> {
    busyServers.add(server);
    try {
      const claimed = await dispatcher.claim(entry);
      if (claimed) options.onAttempt(await dispatcher.attempt(claimed, options.unlock, options.sendOptions));
      wake();
    } finally {
      busyServers.delete(server);
    }
  }

  /** Returns how long to wait before the next look. */
  async function look(): Promise<number> {
    let wait = LOOK_EVERY;
    for (const entry of await dispatcher.recover()) {
      const { adapter, host, port } = entry.profile.account;
      const server = [adapter, host, port].join();
      if (entry.notBefore > Date.now()) wait = Math.min(wait, entry.notBefore - Date.now());
      else if (state !== 'stopped' && !busyServers.has(server)) send(entry, server).catch(options.onError);
    }
    return wait;
  }

  function wake(): void {
    if (state !== 'idle') {
      if (state === 'looking') state = 'look-again';
      return;
    }
    state = 'looking';
    clearTimeout(timer);
    const rest = (wait: number) => {
      if (state === 'stopped') return;
      timer = setTimeout(wake, state === 'look-again' ? 0 : wait);
      state = 'idle';
    };
    look().then(rest, (error: unknown) => {
      options.onError(error);
      rest(LOOK_EVERY);
    });
  }

  store.events.on('change', wake);
  wake();
  return () => {
    state = 'stopped';
    clearTimeout(timer);
    store.events.off('change', wake);
  };
}
