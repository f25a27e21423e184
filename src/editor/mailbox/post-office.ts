import * as vscode from 'vscode';
import { senderFor } from '../../accounts/sender';
import { readGroups } from '../../accounts/settings';
import type { Account } from '../../mail/account';
import { fillMessage, type Draft } from '../../draft/draft';
import type { Receipt, RenderedMessage, SendOptions } from '../../mail/email-message';
import { Mail } from '../../mail/mail';
import { asMailError, cancelled, messageOf } from '../../mail/mail-error';
import type { Profile } from '../../accounts/profile';
import { expandGroups } from '../../message/groups';
import type { Attempt } from '../../store/dispatcher';
import type { Entry, Posting } from '../../store/outbox';
import { runOutbox } from '../../store/outbox-runner';
import type { Occasion } from '../accounts/credentials';
import { gitFolder, readSettings } from '../accounts/workspace-settings';
import { warn } from '../notifications';
import type { Services } from '../services';
import { announce } from './announce';

/** The one road out of the editor: the form, tasks, rules and other extensions all send through here. */
export class PostOffice implements vscode.Disposable {
  readonly dispose: () => void;
  readonly #onTrace = (line: string) => this.services.log.info(line);
  #lastProblem = '';

  constructor(private readonly services: Services) {
    const { store, dispatcher, credentials } = services;
    this.dispose = runOutbox(store, dispatcher, {
      unlock: profile => credentials.unlock(profile, 'unattended'),
      sendOptions: { onTrace: this.#onTrace },
      onAttempt: attempt => {
        void this.#afterAttempt(attempt);
        // That it is queued was said once; a retry that changes nothing says nothing.
        if (attempt.receipt || attempt.remaining?.status !== 'queued' || attempt.entry.attempts === 0)
          announce(services, attempt);
      },
      onError: error => this.#report(error),
    });
    store
      .sweep()
      .then(() => this.#prune())
      .catch((error: unknown) => this.#report(error));
  }

  /** Checks a draft and lays it out, with the folder's groups and the account's own sender. */
  async render(draft: Draft, profile: Profile, folder: vscode.Uri | undefined): Promise<RenderedMessage> {
    const from = draft.from.trim() || (await senderFor(profile.account, gitFolder(folder)));
    return fillMessage(Mail.newMessage({ ...profile.account, from }), draft, readGroups(readSettings(folder))).render();
  }

  /** Sends an entry that this window has claimed. Without `account`, the user is asked for what is missing. */
  async attempt(entry: Entry, options: SendOptions = {}, account?: Account): Promise<Attempt> {
    const { dispatcher, credentials } = this.services;
    const unlock = async (profile: Profile) => account ?? credentials.unlock(profile, 'asked', options.signal);
    const attempt = await dispatcher.attempt(entry, unlock, { ...options, onTrace: this.#onTrace });
    await this.#afterAttempt(attempt);
    return attempt;
  }

  /** Stores a draft that no form has open, and sends it. `prepare` is given the stored draft, whose files are safe. */
  async send(
    draft: Draft,
    folder: vscode.Uri | undefined,
    prepare: (stored: Draft) => Promise<Posting>,
    options: SendOptions,
  ) {
    const { drafts, outbox } = this.services;
    const saved = await drafts.create(draft, folder?.toString());
    const entry = await prepare(saved.draft)
      .then(posting => outbox.post(saved.id, posting))
      .catch(async (error: unknown) => {
        await drafts.discard(saved.id);
        throw error;
      });
    return this.attempt(entry, options);
  }

  /** Like `send`, but it throws on failure, and leaves only a message that may have been sent for the user to see. */
  async sendOnce(draft: Draft, posting: Posting, options: SendOptions): Promise<Receipt> {
    const { receipt, error, remaining } = await this.send(draft, undefined, () => Promise.resolve(posting), options);
    if (remaining && remaining.status !== 'uncertain') await this.services.outbox.discard(remaining);
    if (receipt) return receipt;
    throw error ?? cancelled();
  }

  /** For completion. */
  async rememberRecipients({ to, cc, bcc }: Draft, folder: vscode.Uri | undefined): Promise<void> {
    const addresses = expandGroups([...to, ...cc, ...bcc], readGroups(readSettings(folder)));
    await this.services.sent.rememberRecipients(addresses).catch((error: unknown) => this.#report(error));
  }

  /** Logs in and sends nothing. An early login stays open for the send that follows. */
  async check(profile: Profile, occasion: Occasion, signal?: AbortSignal): Promise<string> {
    const { credentials } = this.services;
    const account = await credentials.unlock(profile, occasion, signal);
    const options = { signal, onTrace: this.#onTrace };
    try {
      const found = await (occasion === 'early' ? Mail.prepare(account, options) : Mail.check(account, options));
      await credentials.record(profile, account, undefined);
      return found ?? '';
    } catch (error) {
      const failure = asMailError(error);
      if (failure) await credentials.record(profile, account, failure);
      throw error;
    }
  }

  /** Nothing here may fail the send, or repeat it. */
  async #afterAttempt({ entry, account, sent, error }: Attempt): Promise<void> {
    const { credentials, log } = this.services;
    if (error) log.error(error.message);
    if (account) await credentials.record(entry.profile, account, error).catch((cause: unknown) => this.#report(cause));
    if (!sent || !account) return;
    const { imap } = entry.profile;
    const isFirstDelivery = entry.pending.length === entry.envelope.recipients.length;
    const copy = async () => {
      if (!imap || !isFirstDelivery) return;
      const { copyToSentFolder } = await import('../../store/imap-copy');
      log.info(`Filed a copy in "${await copyToSentFolder(sent.file, imap, account)}" on ${imap.host}.`);
    };
    copy().catch((cause: unknown) => void warn(`The message was sent. ${messageOf(cause)}`));
    this.#prune().catch((cause: unknown) => this.#report(cause));
  }

  #prune(): Promise<void> {
    // The store is shared by all workspaces, so none of them gets to say what is deleted.
    return this.services.sent.prune(
      vscode.workspace.getConfiguration('sendoff').inspect<number>('sent.retentionDays')?.globalValue ?? 0,
    );
  }

  #report(error: unknown): void {
    this.services.log.error(messageOf(error));
    if (messageOf(error) !== this.#lastProblem) void warn(messageOf(error));
    this.#lastProblem = messageOf(error);
  }
}
