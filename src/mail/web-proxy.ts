// The computer's proxy for the web, as opposed to one that an account names for itself.
import type { Account } from './account';

export const WEB_PROXY = 'the web proxy (http.proxy in the editor, or HTTPS_PROXY)';

/** The URL of the proxy that the web traffic to a host goes through, if any. */
export function webProxyFor(
  { proxy, webProxy, noProxy = '' }: Account,
  host: string,
  port: number,
): string | undefined {
  const url = webProxy?.trim();
  if (proxy || !url || noProxy.split(/[\s,]+/).some(entry => covers(entry.toLowerCase(), host, port))) return undefined;
  return url.includes('://') ? url : `http://${url}`;
}

/** As curl and VS Code read NO_PROXY: `*`, or a host with all under it, and perhaps a port. */
function covers(entry: string, host: string, port: number): boolean {
  const name = entry.replace(/^\*?\./, '');
  return entry === '*' || (name !== '' && [host, `${host}:${port}`].some(target => `.${target}`.endsWith(`.${name}`)));
}
