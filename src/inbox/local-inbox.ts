import type { AddressInfo, Server, Socket } from 'node:net';
import fs from 'node:fs/promises';
import { SocketFactory } from '../net/socket-factory';
import { InboxSession, type CaughtMessage } from './inbox-session';

export type { CaughtMessage };

const MAX_SIZE = 64 * 1024 * 1024;
const MAX_CONNECTIONS = 100;

export interface LocalInboxOptions {
  /** Each message becomes an .eml file here. */
  readonly dir: string;
  /** 0, the default, takes any free port. */
  readonly port?: number;
  readonly maxSize?: number;
  readonly onMessage?: (message: CaughtMessage) => void;
}

/** An SMTP server on loopback that keeps every message as a file and relays nothing. */
export class LocalInbox {
  readonly #server: Server;
  readonly #sessions = new Map<Socket, Promise<unknown>>();

  private constructor(server: Server, { dir, maxSize = MAX_SIZE, onMessage }: LocalInboxOptions) {
    this.#server = server;
    server.maxConnections = MAX_CONNECTIONS;
    server.on('connection', socket => {
      const session = new InboxSession(socket, { dir, maxSize, onMessage }).run();
      this.#sessions.set(socket, session);
      socket.once('close', () => void session.finally(() => this.#sessions.delete(socket)));
    });
  }

  static async start(options: LocalInboxOptions): Promise<LocalInbox> {
    await fs.mkdir(options.dir, { recursive: true, mode: 0o700 });
    return new LocalInbox(await new SocketFactory().createServerSocket(options.port ?? 0), options);
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    const closed = new Promise(resolve => this.#server.close(resolve));
    for (const socket of this.#sessions.keys()) socket.destroy();
    await Promise.all([closed, ...this.#sessions.values()]);
  }
}
