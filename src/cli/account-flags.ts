import type { AccountSettings } from '../accounts/settings-schema';
import { overlay, SECURITY_MODES } from '../mail/account';
import { choiceFlag, flag, numberFlag, text, type Flags } from './flags';

export const ACCOUNT_FLAGS = {
  account: text,
  adapter: text,
  host: text,
  port: text,
  security: text,
  user: text,
  'ca-file': text,
  'cert-file': text,
  'key-file': text,
  fingerprint: text,
  proxy: text,
  timeout: text,
  'hello-name': text,
  'no-chunking': flag,
  'password-command': text,
  'token-command': text,
  'sendmail-path': text,
  'graph-url': text,
  'trust-workspace': flag,
  json: flag,
  verbose: flag,
} as const;

export type AccountFlags = Flags<typeof ACCOUNT_FLAGS>;

/** The flags' own mistakes, which `run` has to find before it starts its command. */
export function accountFromFlags(flags: AccountFlags): AccountSettings {
  const fields = {
    adapter: flags.adapter,
    ...overlay<AccountSettings>({ host: flags.host }, { port: numberFlag('port', flags.port, 1, 65535) }),
    security: choiceFlag('security', flags.security, SECURITY_MODES),
    user: flags.user,
    caFile: flags['ca-file'],
    certFile: flags['cert-file'],
    keyFile: flags['key-file'],
    proxy: flags.proxy,
    helloName: flags['hello-name'],
    chunking: flags['no-chunking'] ? false : undefined,
    timeoutSeconds: numberFlag('timeout', flags.timeout, 0.01, 86_400),
    sendmailPath: flags['sendmail-path'],
    graphUrl: flags['graph-url'],
  };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}
