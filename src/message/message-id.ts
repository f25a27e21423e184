import { domainOf } from './address';

/** RFC 5322 3.6.4. It has to be unique but not secret, so it need not wait for node:crypto to load. */
export function newMessageId(sender: string): string {
  const random = () => Math.floor(Math.random() * 2 ** 52);
  return `<${[Date.now(), random(), random()].map(part => part.toString(36)).join('.')}@${domainOf(sender)}>`;
}
