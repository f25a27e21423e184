import type { Account, ResolvedAccount } from '../mail/account';
import { cancelled, MailError } from '../mail/mail-error';
import { phrase } from '../message/explanation';
import { digest } from './digest';
import { HAND_OVER, MicrosoftTokens, type MicrosoftSignIn } from './microsoft';
import { readPreferences } from './preferences';
import { describeServer, type Profile } from './profile';
import { providerForServer } from './providers';
import { needsSecret, secretCommand, serverIdentity, type SecretCommand } from './read-profile';
import { detours } from './route-changes';
import type { Secret } from './secret-source';
import type { Memory, PasswordRequest, Questions, Secrets, SettingsFor } from './surroundings';
import { Trust } from './trust';

/**
 * `asked`: the user wants this now, and may be prompted. `unattended`: a queued message; no prompt.
 * `early`: the form's login ahead of time; no prompt, and no command either, since a command may prompt.
 */
export type Occasion = 'asked' | 'unattended' | 'early';

interface StoredPassword {
  readonly password: string;
  /** The server refused it. Repeating it could lock the account, so only the user may. */
  readonly refused?: boolean;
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

  readonly trust: Trust;
  readonly microsoft: MicrosoftTokens;

  constructor(private readonly around: Surroundings) {
    this.trust = new Trust(around.memory);
    this.microsoft = new MicrosoftTokens(around.microsoft, around.memory, around.questions);
  }

  /** The account, ready to send with. */
  async unlock(profile: Profile, occasion: Occasion, signal?: AbortSignal): Promise<Account> {
    if (profile.handOver) {
      const problem = 'This account is set up to send nothing itself.';
      throw new MailError('config', { problem, cure: phrase`Set up one that does, or ${HAND_OVER} from the form.` });
    }
    if (profile.account.adapter === 'local') return { ...profile.account, port: await this.around.localInboxPort() };
    const settings = this.around.settingsFor();
    const account = { ...profile.account, ...settings.web, fingerprint: this.trust.fingerprint(profile.account) };
    if (!needsSecret(account)) return account;

    const command = secretCommand(settings, account);
    if (!command && profile.signIn === 'password')
      return { ...account, password: await this.#password(profile, occasion, signal) };
    await this.#confirmRoute(profile, occasion);
    const app = readPreferences(settings).microsoftApp;
    const secret = command
      ? await this.#run(command, account, occasion, signal)
      : { accessToken: await this.microsoft.tokenFor(account, app, occasion === 'asked') };
    if (occasion === 'early' && this.#refused.has(secretDigest(secret)))
      throw unavailable('The login was refused before.');
    return { ...account, ...secret };
  }

  /** Whether this window could unlock it unattended. Another of the editor's profiles has other secrets and settings. */
  async canUnlock(profile: Profile): Promise<boolean> {
    const { account, signIn } = profile;
    if (!needsSecret(account)) return true;
    const hasSecret =
      signIn === 'microsoft' || secretCommand(this.around.settingsFor(), account) || (await this.#stored(account));
    return Boolean(hasSecret) && (await this.trust.unconfirmed(profile)).length === 0;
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
    const { workspaceHost, workspaceChanges, account } = profile;
    const route = detours(profile);
    const hints = [
      workspaceHost && `This workspace names the server ${account.host}. Type your password only if you know it.`,
      workspaceChanges.length > 0
        ? `This workspace sets ${workspaceChanges.join('; ')}.`
        : route.length > 0 && `Your settings have ${route.join('; ')}.`,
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
    await this.trust.confirm(profile);
  }

  async forget(account: ResolvedAccount): Promise<void> {
    this.#fromCommands.delete(serverIdentity(account));
    await this.around.secrets.delete(serverIdentity(account));
    await this.trust.forget(account);
    await this.microsoft.forget(account);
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

  #confirmRoute(profile: Profile, occasion: Occasion): Promise<void> {
    return this.trust.confirm(profile, async unconfirmed => {
      const who = profile.workspaceChanges.length > 0 ? 'This workspace changes' : 'Your settings have changed';
      const change = `${who} how ${describeServer(profile)} is reached or trusted`;
      if (occasion !== 'asked') throw unavailable(`${change}, and you have not confirmed that.`);
      const detail = `${unconfirmed.join('\n')}\n\nWhoever wrote these settings could use them to read your password or token.`;
      if (!(await this.around.questions.choose(`${change}.`, detail, 'Use These Settings'))) throw cancelled();
    });
  }

  async #stored(account: ResolvedAccount): Promise<StoredPassword | undefined> {
    const json = await this.around.secrets.get(serverIdentity(account));
    return json ? (JSON.parse(json) as StoredPassword) : undefined;
  }

  async #store(account: ResolvedAccount, stored: StoredPassword): Promise<void> {
    await this.around.secrets.store(serverIdentity(account), JSON.stringify(stored));
  }
}

export async function promptForPassword(
  questions: Pick<Questions, 'password'>,
  profile: Pick<Profile, 'account'>,
  request: Omit<PasswordRequest, 'title'>,
): Promise<string> {
  const title = `Password for ${profile.account.user} at ${describeServer(profile)}`;
  const password = await questions.password({ ...request, title });
  if (password === undefined) throw cancelled();
  return password;
}

const secretDigest = ({ password, accessToken }: Secret) => digest([password, accessToken]);

const unavailable = (reason: string) =>
  new MailError('auth', { problem: `${reason}`, cure: 'Send the message again, and you will be asked.' });
