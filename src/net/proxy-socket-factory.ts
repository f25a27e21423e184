import type net from 'node:net';
import { formatEndpoint, parseEndpoint } from './endpoint';
import { httpConnect } from './http-connect';
import { NetError } from './net-error';
import { SocketFactory, withinLimits, type ConnectOptions } from './socket-factory';
import { socksHandshake } from './socks-handshake';
import { TlsSocketFactory, type TlsOptions } from './tls-socket-factory';
import type { TunnelFailure } from './tunnel';

const USUAL_PORTS: Record<string, number> = { 'http:': 80, 'https:': 443 };
const SOCKS_PORT = 1080;

/** Connects through an `http://` or `https://` (CONNECT) or `socks5://` proxy, which resolves the server's name. */
export class ProxySocketFactory extends SocketFactory {
  readonly #url: URL;
  readonly #host: string;
  readonly #port: number;
  readonly #carrier: SocketFactory;

  /** `trust` is for the certificate of an `https://` proxy itself. */
  constructor(url: string, trust?: TlsOptions) {
    super();
    this.#url = new URL(url);
    this.#host = parseEndpoint(this.#url.hostname).host;
    this.#port = Number(this.#url.port) || (USUAL_PORTS[this.#url.protocol] ?? SOCKS_PORT);
    this.#carrier = this.#url.protocol === 'https:' ? new TlsSocketFactory(trust) : new SocketFactory();
  }

  override async createSocket(host: string, port: number, options: ConnectOptions = {}): Promise<net.Socket> {
    const socket = await this.#carrier.createSocket(this.#host, this.#port, options).catch((cause: unknown) => {
      if (!(cause instanceof NetError)) throw cause;
      const { message, permanent } = cause;
      throw new NetError('proxy', `The proxy could not be reached. ${message}`, { cause, permanent });
    });
    const target = formatEndpoint(host, port);
    const proxy = `the proxy ${formatEndpoint(this.#host, this.#port)}`;
    const opened = this.#tunnel(socket, host, port).then(failure => {
      if (!failure) return;
      const { blame, reason } = failure;
      throw blame === 'server'
        ? new NetError('unreachable', `The server ${target} could not be reached from ${proxy} (${reason}).`)
        : new NetError('proxy', `Could not use ${proxy}: ${reason}.`, { permanent: blame === 'settings' });
    });
    await withinLimits(socket, opened, options, `Reaching ${target} through ${proxy}`);
    return socket;
  }

  async #tunnel(socket: net.Socket, host: string, port: number): Promise<TunnelFailure | undefined> {
    const { protocol, username, password } = this.#url;
    const login = { user: decodeURIComponent(username), password: decodeURIComponent(password) };
    const tunnel = protocol in USUAL_PORTS ? httpConnect : socksHandshake;
    // Hanging up is how `ssh -D` says that it cannot reach the server.
    const reason = `it hung up, perhaps because it cannot reach ${formatEndpoint(host, port)}`;
    return tunnel(socket, host, port, login).catch(() => ({ blame: 'proxy', reason }));
  }
}
