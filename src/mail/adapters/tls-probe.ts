// On a TLS port, the server waits for a handshake while we wait for a greeting. So when a server says nothing at all, a
// second connection tries a handshake, and names the mismatch if it is answered.
import type net from 'node:net';
import { phrase } from '../../message/explanation';
import { formatEndpoint } from '../../net/endpoint';
import { NetError, type NetFault } from '../../net/net-error';
import { SocketFactory, type ConnectOptions } from '../../net/socket-factory';
import type { ResolvedAccount } from '../account';
import { field, MailError } from '../mail-error';

const SUSPICIOUS_SILENCE = 2000;
/** These never start with TLS. Their servers do pause on purpose, and take whoever speaks first for a spammer. */
const PLAIN_PORTS = [25, 587];
const TLS_ANSWERS: readonly NetFault[] = ['certificate', 'client-certificate', 'handshake'];

/** Makes the sockets of `plain`, and fails one whose server turns out to be waiting for TLS. */
export class ProbingSocketFactory extends SocketFactory {
  constructor(
    private readonly plain: SocketFactory,
    private readonly tls: SocketFactory,
    private readonly account: ResolvedAccount,
  ) {
    super();
  }

  override async createSocket(host: string, port: number, options: ConnectOptions = {}): Promise<net.Socket> {
    const socket = await this.plain.createSocket(host, port, options);
    if (PLAIN_PORTS.includes(port) || socket.readableLength > 0) return socket;
    const timeout = this.account.timeoutSeconds * 1000;
    const over = new AbortController();
    const probe = async () => {
      const answered = await this.tls.createSocket(host, port, { timeout, signal: over.signal }).then(
        second => Boolean(second.destroy()),
        (error: unknown) => error instanceof NetError && TLS_ANSWERS.includes(error.fault),
      );
      if (answered) socket.destroy(this.#mismatch());
    };
    const timer = setTimeout(() => void probe(), Math.min(SUSPICIOUS_SILENCE, timeout / 2));
    const stop = () => {
      clearTimeout(timer);
      over.abort();
    };
    return socket.once('readable', stop).once('close', stop);
  }

  #mismatch(): MailError {
    const { host, port, security } = this.account;
    const problem = phrase`${formatEndpoint(host, port)} expects TLS from the first byte, but ${field('security')} is "${security}".`;
    return new MailError('tls', { problem, cure: 'Set it to "tls".' }, { setting: 'security' });
  }
}
