import type { Account, ResolvedAccount } from '../mail/account';
import { cancelled, MailError } from '../mail/mail-error';
import { digest } from './digest';
import { microsoftToken, type MicrosoftSignIn } from './microsoft';
import { readPreferences } from './preferences';
import { describeServer, type Profile } from './profile';
import { providerForServer } from './providers';
import { needsSecret, secretCommand, serverIdentity, type SecretCommand } from './read-profile';
import type { Memory, PasswordRequest, Questions, Secrets, SettingsFor } from './surroundings';

/**
 * `asked`: the user wants this now, and may be prompted. `unattended`: a queued message; no prompt.
 * `early`: the form's login ahead of time; no prompt, and no command either, since a command may prompt.
 */
export type Occasion = 'asked' | 'unattended' | 'early';

type Secret = Pick<Account, 'password' | 'accessToken'>;

interface StoredPassword {
  readonly password: string;
  /** The server refused it. Repeating it could lock the account, so only the user may. */
  readonly refused?: boolean;
}

/** What the user has said about one server and user. */
interface Trust {
  readonly fingerprint?: string;
  readonly routes?: readonly string[];
}

interface Surroundings {
  readonly secrets: Secrets;
  readonly memory: Memory;
  readonly questions: Questions;
  readonly settingsFor: SettingsFor;
  readonly microsoft: MicrosoftSignIn;
  localInboxPort(): Promise<number>;
}

/** Which secret may go where, and what the user is asked first. */
export class Credentials {
  readonly #fromCommands = new Map<string, Secret>();
  /** Digests of the tokens and command results that were refused. */
  readonly #refused = new Set<string>();

  constructor(private readonly around: Surroundings) {}

  /** The account, ready to send with. */
  async unlock(profile: Profile, occasion: Occasion, signal?: AbortSignal): Promise<Account> {
    if (profile.account.adapter === 'local') return { ...profile.account, port: await this.around.localInboxPort() };
    const account = { ...profile.account, fingerprint: this.#trust(profile.account).fingerprint };
    if (!needsSecret(account)) return account;

    const settings = this.around.settingsFor();
    const command = secretCommand(settings, account);
    if (!command && profile.signIn === 'password')
      return { ...account, password: await this.#password(profile, occasion, signal) };
    await this.#confirmRoute(profile, occasion);
    const secret = command
      ? await this.#run(command, account, occasion, signal)
      : {
          accessToken: await microsoftToken(
            this.around.microsoft,
            account,
            occasion === 'asked',
            readPreferences(settings).microsoftApp,
          ),
        };
    if (occasion === 'early' && this.#refused.has(secretDigest(secret)))
      throw unavailable('The login was refused before.');
    return { ...account, ...secret };
  }

  /** Takes note of how a login with `used` went. */
  async record(profile: Profile, used: Account, error: MailError | undefined): Promise<void> {
    const refused = error?.kind === 'auth' && !error.temporary && error.reply !== undefined && error.setting !== 'user';
    if ((error && !refused) || !(used.password ?? used.accessToken)) return;
    this.#refused[refused ? 'add' : 'delete'](secretDigest(used));
    const stored = await this.#stored(profile.account);
    if (stored && stored.password === used.password && refused !== Boolean(stored.refused)) {
      await this.#store(profile.account, { password: stored.password, refused });
    }
  }

  /** Prompts, and keeps the answer. The prompt shows what the workspace changes, so answering it confirms that too. */
  async askPassword(profile: Profile, signal?: AbortSignal): Promise<string> {
    const stored = await this.#stored(profile.account);
    const hints = [
      profile.workspaceChanges.length > 0 && `This workspace sets ${profile.workspaceChanges.join('; ')}.`,
      stored?.refused && 'The server refused the saved password. Leave this empty to try it again.',
      providerForServer(profile.account.host)?.advice,
    ];
    const typed = await promptForPassword(this.around.questions, profile, {
      hint: hints.filter(Boolean).join(' '),
      mayBeEmpty: stored?.refused,
      signal,
    });
    const password = typed || (stored?.password ?? '');
    await this.keep(profile, password);
    return password;
  }

  /** Keeps a password, if there is one, for a route that the user has seen. */
  async keep(profile: Profile, password: string | undefined): Promise<void> {
    if (password) await this.#store(profile.account, { password });
    if (profile.workspaceChanges.length === 0) return;
    const { routes = [] } = this.#trust(profile.account);
    await this.#updateTrust(profile.account, { routes: [...new Set([...routes, await routeDigest(profile)])] });
  }

  trustCertificate(account: ResolvedAccount, fingerprint: string): Promise<void> {
    return this.#updateTrust(account, { fingerprint });
  }

  async forget(account: ResolvedAccount): Promise<void> {
    this.#fromCommands.delete(serverIdentity(account));
    await this.around.secrets.delete(serverIdentity(account));
    await this.around.memory.update(serverIdentity(account), undefined);
  }

  async #password(profile: Profile, occasion: Occasion, signal?: AbortSignal): Promise<string> {
    const stored = await this.#stored(profile.account);
    if (stored && !stored.refused) {
      await this.#confirmRoute(profile, occasion);
      return stored.password;
    }
    if (occasion === 'asked') return this.askPassword(profile, signal);
    throw unavailable(
      stored ? 'The server refused the saved password.' : `No password is saved for ${profile.account.user}.`,
    );
  }

  async #run(
    { command, gives }: SecretCommand,
    account: ResolvedAccount,
    occasion: Occasion,
    signal?: AbortSignal,
  ): Promise<Secret> {
    if (occasion !== 'early') {
      const { runSecretCommand } = await import('./secret-command');
      this.#fromCommands.set(serverIdentity(account), { [gives]: await runSecretCommand(command, signal) });
    }
    const secret = this.#fromCommands.get(serverIdentity(account));
    if (!secret) throw unavailable('The password command has not run yet.');
    return secret;
  }

  async #confirmRoute(profile: Profile, occasion: Occasion): Promise<void> {
    if (
      profile.workspaceChanges.length === 0 ||
      this.#trust(profile.account).routes?.includes(await routeDigest(profile))
    )
      return;
    const change = `This workspace changes how ${describeServer(profile)} is reached or trusted`;
    if (occasion !== 'asked') throw unavailable(`${change}, and you have not confirmed that.`);
    const risk = 'Whoever wrote these settings could use them to read your password or token.';
    const answer = await this.around.questions.choose(
      `${change}.`,
      `${profile.workspaceChanges.join('\n')}\n\n${risk}`,
      'Use These Settings',
    );
    if (!answer) throw cancelled();
    await this.keep(profile, undefined);
  }

  async #stored(account: ResolvedAccount): Promise<StoredPassword | undefined> {
    const json = await this.around.secrets.get(serverIdentity(account));
    return json ? (JSON.parse(json) as StoredPassword) : undefined;
  }

  async #store(account: ResolvedAccount, stored: StoredPassword): Promise<void> {
    await this.around.secrets.store(serverIdentity(account), JSON.stringify(stored));
  }

  #trust(account: ResolvedAccount): Trust {
    return this.around.memory.get(serverIdentity(account), {});
  }

  async #updateTrust(account: ResolvedAccount, change: Trust): Promise<void> {
    await this.around.memory.update(serverIdentity(account), { ...this.#trust(account), ...change });
  }
}

export async function promptForPassword(
  questions: Questions,
  profile: Pick<Profile, 'account'>,
  request: Omit<PasswordRequest, 'title'>,
): Promise<string> {
  const title = `Password for ${profile.account.user} at ${describeServer(profile)}`;
  const password = await questions.password({ ...request, title });
  if (password === undefined) throw cancelled();
  return password;
}

/** The CA file counts by its content: a repository can change that without changing a setting. */
async function routeDigest({ account, imap }: Profile): Promise<string> {
  const { readAuthorities } = await import('../mail/route');
  return digest([account.security, await readAuthorities(account), account.proxy, imap?.host, imap?.port]);
}

const secretDigest = ({ password, accessToken }: Secret) => digest([password, accessToken]);

const unavailable = (reason: string) =>
  new MailError('auth', `${reason} Send the message again, and you will be asked.`);
