import type { MailError } from '../mail/mail-error';
import { inWords } from '../message/explanation';

/** The flag for each control that an explanation may name. */
const FLAGS = new Map([
  ...['host', 'port', 'security', 'user', 'proxy', 'fingerprint', 'partial', 'encoding'].map(
    name => [name, name] as const,
  ),
  ['caFile', 'ca-file'],
  ['certFile', 'cert-file'],
  ['keyFile', 'key-file'],
  ['helloName', 'hello-name'],
  ['chunking', 'no-chunking'],
  ['timeoutSeconds', 'timeout'],
  ['sendmailPath', 'sendmail-path'],
  ['graphUrl', 'graph-url'],
]);

/** An error as the command words it. */
export function inFlagTerms({ explanation, certificate }: MailError): string {
  const text = inWords(explanation, ({ name, words }) => (FLAGS.has(name) ? `${words} (--${FLAGS.get(name)})` : words));
  return certificate ? `${text} To trust it, add --fingerprint ${certificate.fingerprint}` : text;
}
