import type net from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { formatEndpoint, parseEndpoint, unmapAddress } from './endpoint';
import { asksForCertificate, clientCertificateError, NetError, systemReason } from './net-error';
import { NETASCII_EOL } from './netascii';
import { SocketFactory } from './socket-factory';
import type { TlsSocketFactory } from './tls-socket-factory';

const DEFAULT_FACTORY = new SocketFactory();

/** The connection handling that every protocol client shares. Subclasses add the dialogue. */
export abstract class SocketClient {
  static readonly NETASCII_EOL = NETASCII_EOL;

  /** The open connection's two directions. */
  protected input: Readable | null = null;
  protected output: Writable | null = null;

  #factory = DEFAULT_FACTORY;
  #defaultPort = 0;
  #defaultTimeout = 0;
  #signal?: AbortSignal;

  #socket: net.Socket | null = null;
  #peer = { host: '', port: 0 };
  #timeout = 0;
  #noDelay = true;
  #linger = -1;
  #wasAskedForCertificate = false;

  async connect(host: string, port = this.#defaultPort, localAddress?: string, localPort?: number): Promise<void> {
    if (this.isConnected()) throw new Error('This client is already connected. Call disconnect() first.');
    if (!port) throw new Error('No port was given and no default port is set. Pass one, or call setDefaultPort().');
    await this.disconnect();
    this.#peer = { host: parseEndpoint(host).host, port };
    const options = { localAddress, localPort, timeout: this.#defaultTimeout, signal: this.#signal };
    this.#adopt(await this.#factory.createSocket(this.#peer.host, port, options));
    try {
      this.#signal?.throwIfAborted();
      await this.connectAction();
    } catch (error) {
      this.#socket?.destroy();
      await this.disconnect();
      throw error;
    }
  }

  /** Subclasses call this first, then do what their protocol does on connecting. */
  protected connectAction(): void | Promise<void> {
    this.#timeout = this.#defaultTimeout;
    this.input = this.output = this.socket;
    this.setTcpNoDelay(true);
  }

  /** Closes the connection and forgets it. The client can connect again. */
  async disconnect(): Promise<void> {
    const socket = this.#socket;
    const linger = this.#linger;
    this.#socket = this.input = this.output = null;
    this.#timeout = 0;
    this.#linger = -1;
    if (socket && !socket.destroyed) await close(socket, linger);
  }

  isConnected(): boolean {
    return this.input !== null && this.socket.readable && this.socket.writable;
  }

  setDefaultPort(port: number): void {
    this.#defaultPort = port;
  }

  getDefaultPort(): number {
    return this.#defaultPort;
  }

  /** Milliseconds, for making the next connection and as its read timeout; 0 for none. */
  setDefaultTimeout(milliseconds: number): void {
    this.#defaultTimeout = milliseconds;
  }

  getDefaultTimeout(): number {
    return this.#defaultTimeout;
  }

  /** How long the open connection may make no progress while the client waits on it. Lying idle is no fault. */
  setSoTimeout(milliseconds: number): void {
    this.#requireConnection();
    this.#timeout = milliseconds;
  }

  getSoTimeout(): number {
    this.#requireConnection();
    return this.#timeout;
  }

  setTcpNoDelay(on: boolean): void {
    this.socket.setNoDelay(on);
    this.#noDelay = on;
  }

  getTcpNoDelay(): boolean {
    this.#requireConnection();
    return this.#noDelay;
  }

  /** Node has no SO_LINGER, so `disconnect()` honours this: it waits that long for unsent data, then resets. */
  setSoLinger(on: boolean, seconds: number): void {
    this.#requireConnection();
    this.#linger = on ? seconds : -1;
  }

  getSoLinger(): number {
    return this.#linger;
  }

  getLocalAddress(): string {
    return this.socket.localAddress ?? notConnected();
  }

  getLocalPort(): number {
    return this.socket.localPort ?? notConnected();
  }

  getRemoteAddress(): string {
    return this.socket.remoteAddress ?? notConnected();
  }

  getRemotePort(): number {
    return this.socket.remotePort ?? notConnected();
  }

  /** Whether that socket's peer is the host that this client is connected to. */
  verifyRemote(socket: Pick<net.Socket, 'remoteAddress'>): boolean {
    return unmapAddress(socket.remoteAddress ?? '') === unmapAddress(this.getRemoteAddress());
  }

  /** `null` restores plain TCP. */
  setSocketFactory(factory: SocketFactory | null): void {
    this.#factory = factory ?? DEFAULT_FACTORY;
  }

  /** While a signal is set, aborting it ends the connection and rejects whatever is waiting on it. */
  setAbortSignal(signal: AbortSignal | undefined): void {
    this.#signal?.removeEventListener('abort', this.#abort);
    this.#signal = signal;
    signal?.addEventListener('abort', this.#abort);
  }

  /** Whether the open connection keeps the process running. */
  setKeepsProcessAlive(on: boolean): void {
    if (on) this.#socket?.ref();
    else this.#socket?.unref();
  }

  protected get socket(): net.Socket {
    return this.#socket ?? notConnected();
  }

  /** The host and port as they were given to `connect`. */
  protected get endpoint(): string {
    return formatEndpoint(this.#peer.host, this.#peer.port);
  }

  /** Continues on a socket that wraps the present one, as STARTTLS needs. */
  protected async upgrade(factory: TlsSocketFactory): Promise<void> {
    const options = { timeout: this.#timeout, signal: this.#signal };
    this.#adopt(await factory.secure(this.socket, this.#peer.host, options));
    this.input = this.output = this.socket;
  }

  /** Waits for I/O on the open connection, under the read timeout. A system error becomes a `NetError`. */
  protected async awaitProgress<T>(io: Promise<T>, awaited: string, timeout = this.#timeout): Promise<T> {
    const { socket } = this;
    const stalled = () =>
      socket.destroy(new NetError('timeout', `${this.endpoint} was silent for ${timeout / 1000} s ${awaited}.`));
    const timer = timeout > 0 ? setTimeout(stalled, timeout) : undefined;
    if (this.#signal?.aborted) this.#abort();
    try {
      return await io;
    } catch (error) {
      this.#signal?.throwIfAborted();
      const cause = (socket.errored ?? error) as NodeJS.ErrnoException;
      if (!cause.code) throw cause;
      const reason = cause.code.startsWith('ERR_') ? 'the connection was closed' : systemReason(cause);
      throw (
        clientCertificateError(this.endpoint, cause) ?? this.lost(`Lost ${this.endpoint} ${awaited}: ${reason}.`, cause)
      );
    } finally {
      clearTimeout(timer);
    }
  }

  /** The error for a connection that has ended. Some servers turn a client down so, with no TLS alert to say why. */
  protected lost(message: string, cause?: unknown): NetError {
    if (!this.#wasAskedForCertificate || this.#socket?.bytesRead !== 0)
      return new NetError('closed', message, { cause });
    const problem = `${this.endpoint} wants a client certificate that it trusts: it asked for one, and hung up.`;
    return new NetError('client-certificate', problem, { cause, permanent: true });
  }

  readonly #abort = (): void => {
    this.#socket?.destroy(new NetError('closed', 'The connection was cancelled.'));
  };

  #adopt(socket: net.Socket): void {
    // The next read or write reports an error; without a listener it would end the process.
    this.#socket = socket.on('error', () => undefined);
    this.#wasAskedForCertificate = asksForCertificate(socket);
  }

  #requireConnection(): void {
    if (!this.#socket) notConnected();
  }
}

function notConnected(): never {
  throw new NetError('closed', 'This client is not connected. Call connect() first.');
}

async function close(socket: net.Socket, lingerSeconds: number): Promise<void> {
  if (lingerSeconds < 0) {
    // As close(2) does: return at once, and let what is unsent go out in the background.
    socket.unref().setTimeout(30_000, () => socket.destroy());
    return socket.destroySoon();
  }
  const closed = new Promise(resolve => socket.once('close', resolve));
  // Node can reset only a plain TCP socket.
  const reset = () => ('encrypted' in socket ? socket.destroy() : socket.resetAndDestroy());
  const timer = lingerSeconds > 0 ? setTimeout(reset, lingerSeconds * 1000) : undefined;
  if (timer) socket.destroySoon();
  else reset();
  await closed;
  clearTimeout(timer);
}
