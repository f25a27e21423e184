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
  | 'certificate';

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

/** A system error in plain words. */
export function systemReason(error: NodeJS.ErrnoException): string {
  return SYSTEM_REASONS[error.code ?? ''] ?? (error.message || String(error.code));
}
