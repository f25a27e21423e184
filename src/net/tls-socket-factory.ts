import net from 'node:net';
import tls from 'node:tls';
import {
  asksForCertificate,
  clientCertificateError,
  NetError,
  systemReason,
  type CertificateSummary,
} from './net-error';
import { listen, SocketFactory, withinLimits, type ConnectOptions } from './socket-factory';
import { secureContext, type Identity } from './trust-store';

export interface TlsOptions {
  /** PEM certificates to trust, besides the runtime's and the system's. */
  readonly ca?: string;
  /** The SHA-256 fingerprint of one certificate to accept, whoever issued it and whatever it names. */
  readonly fingerprint?: string;
  /** What server sockets present. */
  readonly identity?: Identity;
  /** What client sockets present to a server that asks. */
  readonly clientIdentity?: Identity;
}

/** A socket on which TLS is starting. It must not be used before `trusted`, and is destroyed if that rejects. */
export interface Handshake {
  readonly socket: tls.TLSSocket;
  readonly trusted: Promise<void>;
}

/** Makes TLS sockets on top of another factory's. The peer's certificate is always checked. */
export class TlsSocketFactory extends SocketFactory {
  constructor(
    private readonly options: TlsOptions = {},
    private readonly carrier = new SocketFactory(),
  ) {
    super();
  }

  override async createSocket(host: string, port: number, options: ConnectOptions = {}): Promise<net.Socket> {
    this.prepare().catch(() => undefined); // `secure` reports it.
    return this.secure(await this.carrier.createSocket(host, port, options), host, options);
  }

  override createServerSocket(port: number, address = '127.0.0.1'): Promise<net.Server> {
    return listen(tls.createServer({ ...this.options.identity }), port, address);
  }

  /** Loads the trusted certificates now, so that the handshake need not wait for that. */
  async prepare(): Promise<void> {
    await this.#context();
  }

  /** Starts TLS on a connection that is already open. */
  async secure(plain: net.Socket, host: string, options: ConnectOptions = {}): Promise<tls.TLSSocket> {
    const start = await withinLimits(plain, this.starter(host, options), { signal: options.signal }, '');
    const { socket, trusted } = start(plain);
    await trusted;
    return socket;
  }

  /** `secure`, for a caller that needs the socket at once. */
  async starter(host: string, options: ConnectOptions = {}): Promise<(plain: net.Socket) => Handshake> {
    const context = await this.#context();
    // RFC 6066 3: neither an address nor a final dot.
    const name = host.replace(/\.$/, '');
    return plain => {
      const socket = tls.connect({
        socket: plain,
        host: name,
        servername: net.isIP(name) ? undefined : name,
        secureContext: context,
        // Node's own refusal discards the certificate, which the user needs to see. The verdict is enforced below.
        rejectUnauthorized: false,
      });
      // The error listener stays, so that the socket is never without one while it changes hands.
      const handshake = new Promise((resolve, reject) => {
        socket
          .once('secureConnect', resolve)
          .on('error', (error: Error) => reject(handshakeError(socket, host, error)));
        if (plain.destroyed) reject(new NetError('closed', `${host} hung up before the TLS handshake.`));
      });
      const verdict = handshake.then(() => this.#requireTrust(socket, host));
      return { socket, trusted: withinLimits(socket, verdict, options, `The TLS handshake with ${host}`) };
    };
  }

  #context(): Promise<tls.SecureContext> {
    return secureContext(this.options.ca, this.options.clientIdentity);
  }

  #requireTrust(socket: tls.TLSSocket, host: string): void {
    if (socket.authorized) return;
    const certificate = summarise(socket.getPeerCertificate(), String(socket.authorizationError));
    if (this.options.fingerprint && this.options.fingerprint === certificate.fingerprint) return;
    throw new NetError('certificate', describe(host, certificate), { certificate, permanent: true });
  }
}

function handshakeError(socket: tls.TLSSocket, host: string, cause: NodeJS.ErrnoException): NetError {
  const code = cause.code ?? '';
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG|UNKNOWN_PROTOCOL/.test(code)) {
    return new NetError('not-tls', `${host} answered the TLS handshake in plain text.`, { permanent: true });
  }
  if (!code.startsWith('ERR_SSL') && code !== 'EPROTO')
    return new NetError('closed', `The TLS handshake with ${host} broke off: ${systemReason(cause)}.`, { cause });
  // TLS 1.2 has no alert for a missing certificate.
  const [fault, problem] = asksForCertificate(socket)
    ? (['client-certificate', 'wants a client certificate'] as const)
    : (['handshake', 'and this client could not agree on a TLS version and cipher'] as const);
  return clientCertificateError(host, cause) ?? new NetError(fault, `${host} ${problem}.`, { cause, permanent: true });
}

function summarise(certificate: Partial<tls.PeerCertificate>, verdict: string): CertificateSummary {
  const party = (name?: tls.Certificate) => [name?.CN, name?.O].flat().filter(Boolean).join(', ') || 'unnamed';
  const names = certificate.subjectaltname?.split(', ').map(name => name.replace(/^(DNS|IP Address):/, ''));
  return {
    subject: party(certificate.subject),
    issuer: party(certificate.issuer),
    names: names ?? [party(certificate.subject)],
    validFrom: certificate.valid_from ?? '',
    validTo: certificate.valid_to ?? '',
    fingerprint: certificate.fingerprint256 ?? '',
    problem: verdict.includes('ALTNAME') ? 'name' : /EXPIRED|NOT_YET_VALID/.test(verdict) ? 'dates' : 'issuer',
  };
}

function describe(host: string, { problem, names, issuer, validFrom, validTo, fingerprint }: CertificateSummary) {
  const fault = {
    name: `is for other names: ${names.join(', ')}`,
    dates: `is valid only from ${validFrom} to ${validTo}`,
    issuer: 'does not come from a trusted authority',
  }[problem];
  return `The certificate of ${host} ${fault}. Issuer: ${issuer}. SHA-256 fingerprint: ${fingerprint}.`;
}
