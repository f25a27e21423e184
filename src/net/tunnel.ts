import type net from 'node:net';

export interface TunnelFailure {
  /** The proxy could not reach the `server`; the `proxy` failed for now; or it always will with these `settings`. */
  readonly blame: 'server' | 'proxy' | 'settings';
  readonly reason: string;
}

/** Asks the proxy at the socket's other end for a connection to a server. Throws if the proxy hangs up. */
export type Tunnel = (
  socket: net.Socket,
  host: string,
  port: number,
  login: { readonly user: string; readonly password: string },
) => Promise<TunnelFailure | undefined>;
