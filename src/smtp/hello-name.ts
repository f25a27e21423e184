import { unmapAddress } from '../net/endpoint';

const LABEL = '[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?';
const QUALIFIED_NAME = new RegExp(`^(?:${LABEL}\\.)+(?!\\d+$)${LABEL}$`, 'i');

/** RFC 5321 4.1.4: a fully qualified name, or else an address literal. Strict servers refuse anything else. */
export function helloName(computerName: string, localAddress: string): string {
  if (QUALIFIED_NAME.test(computerName)) return computerName;
  const address = unmapAddress(localAddress).replace(/%.*/, '');
  return address.includes(':') ? `[IPv6:${address}]` : `[${address}]`;
}
