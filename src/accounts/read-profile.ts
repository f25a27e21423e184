import { defaultSender, proxyForDisplay, resolveAccount, type ResolvedAccount } from '../mail/account';
import { MailError } from '../mail/mail-error';
import type { ImapSettings, Profile } from './profile';
import { providerForServer } from './providers';
import { accountLayers, accountNames, type AccountSettings, type Settings } from './settings';

export type SecretCommand = {
  readonly gives: 'password' | 'accessToken';
  readonly command: string | readonly string[];
};

/**
 * One account's settings as a checked whole. `overrides` are the user's own word, such as flags, and win over both
 * layers. With no server named, the adapter is `withoutServer`.
 */
export function readProfile(
  settings: Settings,
  wanted = '',
  overrides: AccountSettings = {},
  withoutServer = 'local',
): Profile {
  const names = accountNames(settings);
  const name = wanted || (overrides.host || overrides.adapter ? '' : (names[0] ?? ''));
  if (name && !names.includes(name)) {
    const known = names.filter(Boolean).join(', ') || 'none';
    throw new MailError(
      'config',
      `There is no account named "${name}" in sendoff.accounts (it has: ${known}). Choose another.`,
    );
  }
  const layers = accountLayers(settings, name);
  const merged = { ...layers.user, ...layers.workspace, ...overrides };
  const account = accountOf(merged, withoutServer);
  const profile = {
    name,
    account,
    signIn: merged.signIn ?? (account.adapter === 'graph' ? 'microsoft' : 'password'),
    signature: merged.signature,
    imap: imapOf(merged),
  };
  if (profile.signIn === 'microsoft') requireMicrosoftServer(account, settings);
  return { ...profile, workspaceChanges: routeChanges(profile, { ...layers.user, ...overrides }) };
}

/** What a secret is bound to. */
export function serverIdentity({ adapter, host, port, user }: ResolvedAccount): string {
  return JSON.stringify(adapter === 'smtp' ? [host.toLowerCase(), port, user] : [adapter, user]);
}

/** The command that the user's own settings give for this very server and user, under whatever account name. */
export function secretCommand(settings: Settings, account: ResolvedAccount): SecretCommand | undefined {
  const { passwordCommand, tokenCommand } = userAccountFor(settings, account) ?? {};
  if (tokenCommand?.length) return { gives: 'accessToken', command: tokenCommand };
  return passwordCommand?.length ? { gives: 'password', command: passwordCommand } : undefined;
}

export function needsSecret({ adapter, user }: ResolvedAccount): boolean {
  return adapter === 'graph' || (adapter === 'smtp' && Boolean(user));
}

function accountOf(fields: AccountSettings, withoutServer: string): ResolvedAccount {
  const { signature, signIn, imapHost, imapPort, imapSecurity, imapFolder, passwordCommand, tokenCommand, ...account } =
    fields;
  const named = fields.adapter || 'smtp';
  const adapter = named === 'smtp' && !fields.host?.trim() ? withoutServer : named;
  return resolveAccount({ ...account, adapter, from: defaultSender(fields) });
}

function imapOf({
  imapHost,
  imapPort,
  imapSecurity,
  imapFolder,
  host = '',
}: AccountSettings): ImapSettings | undefined {
  // A second copy beside the provider's own would show every message twice.
  if (!imapHost || providerForServer(host)?.filesSentCopy) return undefined;
  const port = imapPort ?? (imapSecurity === 'starttls' ? 143 : 993);
  return {
    host: imapHost,
    port,
    security: imapSecurity ?? (port === 993 ? 'tls' : 'starttls'),
    folder: imapFolder || undefined,
  };
}

function userAccountFor(settings: Settings, account: ResolvedAccount): AccountSettings | undefined {
  const own = { user: settings.user, workspace: {} };
  return accountNames(own)
    .flatMap(name => {
      try {
        const fields = accountLayers(own, name).user;
        return serverIdentity(accountOf(fields, 'local')) === serverIdentity(account) ? [fields] : [];
      } catch {
        return []; // A mistake in another account is reported when that one is used.
      }
    })
    .at(0);
}

/** A Microsoft token is good for the mailbox whoever holds it, so a repository may not point it elsewhere. */
function requireMicrosoftServer(account: ResolvedAccount, settings: Settings): void {
  if (account.adapter !== 'smtp' || providerForServer(account.host)?.signIn === 'microsoft') return;
  if (userAccountFor(settings, account)?.signIn === 'microsoft') return;
  const message = `Microsoft sign-in is not used with ${account.host} on a workspace's word. Put that account in your user settings.`;
  throw new MailError('config', message, { setting: 'host' });
}

/** How the way to the server differs from what the user alone would have for it. */
function routeChanges({ account, imap }: Pick<Profile, 'account' | 'imap'>, own: AccountSettings): string[] {
  const security = own.security ?? resolveAccount({ port: account.port }).security;
  const differs = (value: string | undefined, expected: string | undefined) => (value || '') !== (expected || '');
  return [
    account.security !== security && `security: ${account.security}`,
    differs(account.caFile, own.caFile) && `CA file: ${account.caFile || 'none'}`,
    differs(account.proxy, own.proxy) && `proxy: ${proxyForDisplay(account.proxy || 'none')}`,
    imap && differs(JSON.stringify(imap), JSON.stringify(imapOf(own))) && `IMAP server: ${imap.host}:${imap.port}`,
  ].filter(change => typeof change === 'string');
}
