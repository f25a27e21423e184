import net from 'node:net';
import tls from 'node:tls';
import { NetError, systemReason, type CertificateSummary } from './net-error';
import { listen, SocketFactory, socketEvent, withinLimits, type ConnectOptions } from './socket-factory';
import { prepareContext, readSystemStore, secureContext } from './trust-store';

export interface TlsOptions {
  /** PEM certificates to trust, besides the runtime's and the system's. */
  readonly ca?: string;
  /** The SHA-256 fingerprint of one certificate to accept, whoever issued it and whatever it names. */
  readonly fingerprint?: string;
  /** What server sockets present. */
  readonly identity?: { readonly key: string; readonly cert: string };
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
    await readSystemStore();
    return this.secure(await this.carrier.createSocket(host, port, options), host, options);
  }

  override createServerSocket(port: number, address = '127.0.0.1'): Promise<net.Server> {
    return listen(tls.createServer({ ...this.options.identity }), port, address);
  }

  /** Loads the trusted certificates now, so that the handshake need not wait for that. */
  prepare(): Promise<void> {
    return prepareContext(this.options.ca);
  }

  /** Starts TLS on a connection that is already open. */
  async secure(plain: net.Socket, host: string, options: ConnectOptions = {}): Promise<tls.TLSSocket> {
    const socket = tls.connect({
      socket: plain,
      host,
      servername: net.isIP(host) ? undefined : host,
      secureContext: secureContext(this.options.ca),
      // Node's own refusal discards the certificate, which the user needs to see. The verdict is enforced below.
      rejectUnauthorized: false,
    });
    const handshake = socketEvent(socket, 'secureConnect', error => handshakeError(host, error));
    await withinLimits(socket, handshake, options, `The TLS handshake with ${host}`);
    if (socket.authorized) return socket;

    const certificate = summarise(socket.getPeerCertificate(), String(socket.authorizationError));
    if (this.options.fingerprint && this.options.fingerprint === certificate.fingerprint) return socket;
    socket.destroy();
    throw new NetError('certificate', describe(host, certificate), { certificate, permanent: true });
  }
}

function handshakeError(host: string, error: NodeJS.ErrnoException & { reason?: string }): NetError {
  const code = error.code ?? '';
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG|UNKNOWN_PROTOCOL/.test(code)) {
    return new NetError('not-tls', `${host} answered the TLS handshake in plain text.`, { permanent: true });
  }
  if (code.startsWith('ERR_SSL') || code === 'EPROTO') {
    const message = `${host} and this client could not agree on a TLS version and cipher, or it wants a client certificate.`;
    return new NetError('handshake', message, { cause: error, permanent: true });
  }
  return new NetError('closed', `The TLS handshake with ${host} broke off: ${systemReason(error)}.`, { cause: error });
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
