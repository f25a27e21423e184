import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';

export type NetFault =
  /** The name did not resolve, or nothing accepted the connection. */
  | 'unreachable'
  | 'timeout'
  | 'closed'
  /** A line was longer than its reader allows. */
  | 'overflow'
  /** The proxy could not be reached or would not serve us. */
  | 'proxy'
  /** The peer answered a TLS handshake with something else. */
  | 'not-tls'
  | 'handshake'
  | 'certificate'
  /** The server wants a certificate from us, or another one. */
  | 'client-certificate';

/** What a person needs in order to decide whether to trust a certificate. */
export interface CertificateSummary {
  readonly subject: string;
  readonly issuer: string;
  readonly names: readonly string[];
  readonly validFrom: string;
  readonly validTo: string;
  /** SHA-256, as colon-separated hex. */
  readonly fingerprint: string;
  readonly problem: 'issuer' | 'name' | 'dates';
}

interface NetErrorDetails {
  readonly cause?: unknown;
  readonly certificate?: CertificateSummary;
  readonly permanent?: boolean;
}

export class NetError extends Error {
  override readonly name = 'NetError';
  readonly certificate?: CertificateSummary;
  /** Trying again cannot help until a setting changes. */
  readonly permanent: boolean;

  constructor(
    readonly fault: NetFault,
    message: string,
    { cause, certificate, permanent = false }: NetErrorDetails = {},
  ) {
    super(message, { cause });
    this.certificate = certificate;
    this.permanent = permanent;
  }
}

const SYSTEM_REASONS: Record<string, string> = {
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was reset',
  EPIPE: 'the connection was closed',
  ENOTFOUND: 'the name was not found',
  EAI_AGAIN: 'the name could not be looked up',
  ENETUNREACH: 'the network is unreachable',
  EHOSTUNREACH: 'the host is unreachable',
  ETIMEDOUT: 'it did not answer',
  EADDRINUSE: 'the port is in use',
  EACCES: 'permission was denied',
};

/** Node does not report the request itself, but a server names its signature algorithms only in that. */
export function asksForCertificate(socket: Socket): boolean {
  return Boolean((socket as Partial<TLSSocket>).getSharedSigalgs?.()?.length);
}

/** The TLS alerts that are about our certificate (RFC 8446 6.2). Under TLS 1.3 they come after the handshake. */
export function clientCertificateError(server: string, cause: NodeJS.ErrnoException): NetError | undefined {
  const alert = /(?:ALERT|TLSV1)[ _]((?:BAD|UNSUPPORTED)[ _]CERTIFICATE|CERTIFICATE[ _][A-Z]+|UNKNOWN[ _]CA)/i
    .exec(`${cause.code} ${cause.message}`)?.[1]
    ?.replace('_', ' ')
    .toLowerCase();
  if (!alert) return undefined;
  const what = alert === 'certificate required' ? 'wants a' : 'did not accept the';
  return new NetError('client-certificate', `${server} ${what} client certificate (${alert}).`, {
    cause,
    permanent: true,
  });
}

/** A system error in plain words. */
export function systemReason(error: NodeJS.ErrnoException): string {
  return SYSTEM_REASONS[error.code ?? ''] ?? (error.message || String(error.code));
}
