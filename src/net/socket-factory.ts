import net from 'node:net';
import { connectAny } from './connect-any';
import { formatEndpoint } from './endpoint';
import { NetError, systemReason } from './net-error';

export interface ConnectOptions {
  readonly localAddress?: string;
  readonly localPort?: number;
  /** Milliseconds for each step of making the connection; 0 or absent for no limit. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

/** Makes plain TCP sockets. TLS and proxies are subclasses, and so can a caller's own transport be. */
export class SocketFactory {
  async createSocket(host: string, port: number, options: ConnectOptions = {}): Promise<net.Socket> {
    options.signal?.throwIfAborted();
    const { localAddress, localPort } = options;
    const endpoint = formatEndpoint(host, port);
    const attempts = new AbortController();
    const connecting = connectAny({ host, port, localAddress, localPort }, attempts.signal).catch((cause: Error) => {
      throw new NetError('unreachable', `Could not connect to ${endpoint}: ${systemReason(cause)}.`, { cause });
    });
    return withinLimits({ destroy: () => attempts.abort() }, connecting, options, `Connecting to ${endpoint}`);
  }

  /** Listens on `port` (0 for any free one), on loopback unless another address is named. */
  createServerSocket(port: number, address = '127.0.0.1'): Promise<net.Server> {
    return listen(net.createServer({ allowHalfOpen: true, noDelay: true }), port, address);
  }
}

export function listen(server: net.Server, port: number, address: string): Promise<net.Server> {
  return new Promise((resolve, reject) => {
    server.on('error', error => {
      const message = `Could not listen on ${formatEndpoint(address, port)}: ${systemReason(error)}.`;
      reject(new NetError('unreachable', message, { cause: error }));
    });
    server.listen(port, address, () => resolve(server));
  });
}

/** Waits for one step of setting a socket up. The socket is destroyed if the step fails, times out or is cancelled. */
export async function withinLimits<T>(
  socket: { destroy(): unknown },
  step: Promise<T>,
  { timeout, signal }: ConnectOptions,
  description: string,
): Promise<T> {
  let interrupt!: (reason: unknown) => void;
  const interrupted = new Promise<never>((_, reject) => (interrupt = reject));
  const abort = () => interrupt(signal?.reason);
  const timer = timeout
    ? setTimeout(
        () => interrupt(new NetError('timeout', `${description} took more than ${timeout / 1000} s.`)),
        timeout,
      )
    : undefined;
  if (signal?.aborted) abort();
  signal?.addEventListener('abort', abort);
  try {
    return await Promise.race([step, interrupted]);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
