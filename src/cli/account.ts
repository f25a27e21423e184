import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { needsSecret, readProfile } from '../accounts/read-profile';
import { accountLayers, readGroups } from '../accounts/settings';
import { readNearestSettings } from '../accounts/settings-file';
import { accountFromEnvironment, resolveAccount, type Account, type ResolvedAccount } from '../mail/account';
import type { MailAdapter } from '../mail/adapter';
import { Mail } from '../mail/mail';
import { MailError, messageOf } from '../mail/mail-error';
import type { Groups } from '../message/groups';
import { accountFromFlags, type AccountFlags } from './account-flags';

const SERVER_FIELDS = ['host', 'port', 'security', 'user', 'caFile', 'proxy'] as const;

export interface ChosenAccount {
  /** Without its secret. */
  readonly account: ResolvedAccount;
  readonly groups: Groups;
  /** The account ready to log in. This may prompt. */
  withSecret(): Promise<Account>;
}

/** Flags win over the environment, which wins over the nearest settings file. */
export async function chooseAccount(
  flags: AccountFlags & { 'dry-run'?: boolean },
  { workspace: useWorkspace = true } = {},
): Promise<ChosenAccount> {
  const { password, accessToken, ...environment } = accountFromEnvironment(process.env);
  const own = { ...environment, ...accountFromFlags(flags) };
  if (own.adapter && /[\\/]|\.[cm]?js$/.test(own.adapter)) await loadAdapter(own.adapter);
  const settings = useWorkspace
    ? await readNearestSettings(process.cwd())
    : { user: {}, workspace: {}, file: undefined };
  const profile = readProfile(settings, flags.account, own, 'smtp');
  const account = resolveAccount({ ...profile.account, fingerprint: flags.fingerprint });
  if (account.adapter === 'smtp' && !account.host && !flags['dry-run']) {
    const message =
      'No mail server is named. Give --host, set SENDOFF_HOST, or set sendoff.smtp.host in .vscode/settings.json.';
    throw new MailError('config', message);
  }
  const { workspace } = accountLayers(settings, profile.name);
  const fromFile = SERVER_FIELDS.filter(field => workspace[field] && own[field] === undefined);
  const origin = fromFile.length > 0 ? `${settings.file} sets ${fromFile.join(', ')}` : undefined;

  async function withSecret(): Promise<Account> {
    const ownAdapter = own.adapter === account.adapter && !['smtp', 'local', 'sendmail'].includes(account.adapter);
    if (!needsSecret(account) && !ownAdapter) return account;
    const command = flags['token-command'] ?? flags['password-command'];
    if (!(command ?? password ?? accessToken))
      return { ...account, password: await ask(account, origin, profile.workspaceChanges) };
    if (origin && !flags['trust-workspace']) {
      const risk = `${origin}, and a repository could send your password anywhere that way.`;
      throw new MailError('config', `${risk} If you trust that file, add --trust-workspace.`);
    }
    if (!command) return { ...account, password, accessToken };
    const { runSecretCommand } = await import('../accounts/secret-command');
    return { ...account, [flags['token-command'] ? 'accessToken' : 'password']: await runSecretCommand(command) };
  }
  return { account, groups: readGroups(settings), withSecret };
}

async function ask(
  { adapter, user, host, port }: ResolvedAccount,
  origin: string | undefined,
  changes: readonly string[],
) {
  if (adapter !== 'smtp') return undefined;
  const { askSecret } = await import('./prompt');
  const notice = origin
    ? `${origin}${changes.length > 0 ? ` (${changes.join('; ')})` : ''}.\n`.replace(/\p{Cc}(?!$)/gu, ' ')
    : '';
  const password = await askSecret(`${notice}Password for ${user} at ${host}:${port}: `);
  if (password) return password;
  throw new MailError(
    'auth',
    `There is no password for ${user}. Set SENDOFF_PASSWORD, give --password-command, or run this in a terminal.`,
  );
}

/** The module's default export, or the module itself, is the adapter. */
async function loadAdapter(file: string): Promise<void> {
  const module = (await import(pathToFileURL(path.resolve(file)).href).catch((cause: unknown) => {
    throw new MailError(
      'config',
      `The adapter module ${file} could not be loaded: ${messageOf(cause)}. Check --adapter.`,
      { cause },
    );
  })) as MailAdapter & { default?: MailAdapter & { default?: MailAdapter } };
  Mail.registerAdapter(file, module.default?.default ?? module.default ?? module);
}
