import type net from 'node:net';
import { formatEndpoint, parseEndpoint } from './endpoint';
import { LineReader } from './line-reader';
import { NetError } from './net-error';
import { SocketFactory, withinLimits, type ConnectOptions } from './socket-factory';

const MAX_HEADER_LINE = 8192;
const MAX_HEADER_LINES = 100;

/** Connects through an `http://` (CONNECT) or `socks5://` proxy, which resolves the server's name. */
export class ProxySocketFactory extends SocketFactory {
  readonly #url: URL;
  readonly #host: string;
  readonly #port: number;

  constructor(url: string) {
    super();
    this.#url = new URL(url);
    this.#host = parseEndpoint(this.#url.hostname).host;
    this.#port = Number(this.#url.port) || (this.#url.protocol === 'http:' ? 80 : 1080);
  }

  override async createSocket(host: string, port: number, options: ConnectOptions = {}): Promise<net.Socket> {
    let socket: net.Socket;
    try {
      socket = await super.createSocket(this.#host, this.#port, options);
    } catch (error) {
      if (!(error instanceof NetError)) throw error;
      throw new NetError('proxy', `The proxy could not be reached. ${error.message}`, { cause: error });
    }
    const tunnel =
      this.#url.protocol === 'http:' ? this.#httpConnect(socket, host, port) : this.#socks(socket, host, port);
    await withinLimits(socket, tunnel, options, `Reaching ${formatEndpoint(host, port)} through ${this.#name}`);
    return socket;
  }

  get #name(): string {
    return `the proxy ${formatEndpoint(this.#host, this.#port)}`;
  }

  get #login(): { user: string; password: string } {
    return { user: decodeURIComponent(this.#url.username), password: decodeURIComponent(this.#url.password) };
  }

  /** RFC 9110 9.3.6. */
  async #httpConnect(socket: net.Socket, host: string, port: number): Promise<void> {
    const target = formatEndpoint(host, port);
    const { user, password } = this.#login;
    const login = user ? `Proxy-Authorization: Basic ${Buffer.from(`${user}:${password}`).toString('base64')}\r\n` : '';
    socket.write(`CONNECT ${target} HTTP/1.1\r\nHost: ${target}\r\n${login}\r\n`);

    const reader = new LineReader(socket, MAX_HEADER_LINE);
    const nextLine = () => reader.readLine().catch(() => null);
    const status = /^HTTP\/1\.[01] (\d{3})/.exec((await nextLine()) ?? '')?.[1];
    if (!status) throw this.#refusal('it did not answer as an HTTP proxy does');
    if (status === '407') throw this.#refusal('it did not accept the proxy login (407)');
    if (status.startsWith('5')) throw this.#serverUnreachable(target, `HTTP ${status}`);
    if (!status.startsWith('2')) throw this.#refusal(`it does not allow connections to ${target} (${status})`);
    for (let count = 0; count < MAX_HEADER_LINES; count++) if ((await nextLine()) === '') return;
    throw this.#refusal('its answer had no end');
  }

  async #socks(socket: net.Socket, host: string, port: number): Promise<void> {
    const { socksHandshake } = await import('./socks-handshake');
    const reason = await socksHandshake(socket, host, port, this.#login.user, this.#login.password);
    if (reason === undefined) return;
    const remote = /(Network|Host)Unreachable|ConnectionRefused|TTLExpired|- Failure/.test(reason);
    throw remote ? this.#serverUnreachable(formatEndpoint(host, port), reason) : this.#refusal(reason);
  }

  #refusal(reason: string): NetError {
    return new NetError('proxy', `Could not use ${this.#name}: ${reason}.`, { permanent: true });
  }

  #serverUnreachable(target: string, reason: string): NetError {
    return new NetError('unreachable', `The server ${target} could not be reached from ${this.#name} (${reason}).`);
  }
}
