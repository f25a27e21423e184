import { once, EventEmitter } from 'node:events';
import { NetError } from '../../net/net-error';
import type { SMTPClient } from '../../smtp/smtp-client';
import { SMTPRefusal } from '../../smtp/smtp-error';
import type { ResolvedAccount } from '../account';
import { dropSession, endSession, openSession, type SessionOptions } from './smtp-session';

/** Well under the five minutes that a server should wait (RFC 5321 4.5.3.2.7), and under most routers' patience. */
const IDLE_TIMEOUT = 60_000;
/** Microsoft 365 allows a mailbox three at once. */
const MAX_CONNECTIONS = 3;

/** One account's connections. Idle ones do not keep the process alive. */
export class SessionPool {
  readonly #account: ResolvedAccount;
  readonly #onEmpty: () => void;
  readonly #idle = new Map<SMTPClient, NodeJS.Timeout>();
  readonly #waiting = new Set<EventEmitter>();
  #busy = 0;
  #warming?: Promise<unknown>;

  constructor(account: ResolvedAccount, onEmpty: () => void) {
    this.#account = account;
    this.#onEmpty = onEmpty;
  }

  /** Runs `work` on an idle connection or a new one. */
  async use<T>(options: SessionOptions, work: (client: SMTPClient) => Promise<T>): Promise<T> {
    // While a connection is being made ready, waiting for it is quicker than starting another.
    if (this.#busy >= MAX_CONNECTIONS || this.#warming) await this.#waitForTurn(options.signal);
    else this.#busy++;
    try {
      const reused = this.#takeIdle();
      if (reused) {
        try {
          return await this.#run(reused, options, work);
        } catch (error) {
          if (options.signal?.aborted || !wentStale(error)) throw error;
        }
      }
      return await this.#run(await openSession(this.#account, options), options, work);
    } finally {
      this.#endTurn();
    }
  }

  /** Leaves one connection logged in and known to be alive. */
  async warm(options: SessionOptions): Promise<void> {
    const prove = async (client: SMTPClient) => {
      const reply = client.quietFor > 1000 ? await client.noop() : undefined;
      if (reply?.isClosing()) throw new SMTPRefusal('hello', reply);
    };
    await (this.#warming ??= this.use(options, prove).finally(() => {
      this.#warming = undefined;
      this.#admit();
    }));
  }

  async close(): Promise<void> {
    await Promise.all([...this.#idle.keys()].map(client => this.#retire(client)));
  }

  async #run<T>(client: SMTPClient, { signal, onTrace }: SessionOptions, work: (client: SMTPClient) => Promise<T>) {
    client.setKeepsProcessAlive(true);
    client.setAbortSignal(signal);
    client.onTrace = onTrace;
    try {
      const result = await work(client);
      client.setAbortSignal(undefined);
      client.onTrace = undefined;
      client.setKeepsProcessAlive(false);
      this.#idle.set(client, setTimeout(() => void this.#retire(client), IDLE_TIMEOUT).unref());
      return result;
    } catch (error) {
      await dropSession(client);
      throw error;
    }
  }

  #takeIdle(): SMTPClient | undefined {
    for (const [client, timer] of this.#idle) {
      clearTimeout(timer);
      this.#idle.delete(client);
      if (client.isReady()) return client;
      void dropSession(client);
    }
    return undefined;
  }

  #retire(client: SMTPClient): Promise<void> {
    clearTimeout(this.#idle.get(client));
    this.#idle.delete(client);
    this.#leaveIfEmpty();
    return endSession(client);
  }

  async #waitForTurn(signal?: AbortSignal): Promise<void> {
    const ticket = new EventEmitter();
    this.#waiting.add(ticket);
    try {
      await once(ticket, 'turn', { signal });
    } finally {
      this.#waiting.delete(ticket);
    }
  }

  #endTurn(): void {
    this.#busy--;
    this.#admit();
    this.#leaveIfEmpty();
  }

  #admit(): void {
    for (const ticket of this.#waiting) {
      if (this.#busy >= MAX_CONNECTIONS || this.#warming) return;
      this.#waiting.delete(ticket);
      if (ticket.emit('turn')) this.#busy++;
    }
  }

  #leaveIfEmpty(): void {
    if (this.#busy + this.#idle.size + this.#waiting.size === 0) this.#onEmpty();
  }
}

/** The server gave the connection up, and nothing was submitted: a loss after the last byte is never a `NetError`. */
function wentStale(error: unknown): boolean {
  if (!(error instanceof SMTPRefusal)) return error instanceof NetError;
  // Servers also refuse MAIL for now once a connection has carried its share of messages.
  return error.step === 'sender' ? error.reply.isNegativeTransient() : error.step !== 'data' && error.reply.isClosing();
}
