import type * as vscode from 'vscode';
import { senderFor } from '../../accounts/sender';
import { readProfile } from '../../accounts/read-profile';
import { readGroups } from '../../accounts/settings';
import { newDraft } from '../../draft/draft';
import type { ConnectionOptions, Receipt, RenderedMessage, SendOptions } from '../../mail/email-message';
import { MailError } from '../../mail/mail-error';
import type { Courier, Defaults } from '../../mail/message-builder';
import type { Profile } from '../../accounts/profile';
import { expandGroups } from '../../message/groups';
import { ask, brief } from '../notifications';
import type { Services } from '../services';
import { describeServer, folderOf, gitFolder, readSettings } from './workspace-settings';

/** The user's account as another extension may use it: with the user's leave, and with no sight of its secret. */
export class UserAccount implements Courier {
  readonly #folder = folderOf();
  readonly #profile: Profile = readProfile(readSettings(this.#folder));

  constructor(
    private readonly services: Services,
    private readonly caller: vscode.Extension<unknown> | undefined,
  ) {}

  async defaults(): Promise<Defaults> {
    const { account } = this.#profile;
    const expand = (lists: string[]) => expandGroups(lists, readGroups(readSettings(this.#folder)));
    return { from: await senderFor(account, gitFolder(this.#folder)), replyTo: account.replyTo, expand };
  }

  async deliver(message: RenderedMessage, options: SendOptions): Promise<Receipt> {
    await this.#requireLeave(
      `Its first message goes to ${brief(message.envelope.recipients, 10)}.\nSubject: ${message.subject}`,
    );
    // The caller hears of a failure and decides what follows, so nothing is left to be retried behind its back.
    return this.services.postOffice.sendOnce(
      newDraft(),
      { message, profile: this.#profile, partial: options.partial },
      options,
    );
  }

  async check(options?: ConnectionOptions): Promise<string> {
    await this.#requireLeave('For now it only tests the connection.');
    return this.services.postOffice.check(this.#profile, 'asked', options?.signal);
  }

  async #requireLeave(detail: string): Promise<void> {
    const { caller, services } = this;
    if (caller && services.permissions.has('global', caller.id)) return;
    const { displayName } = (caller?.packageJSON ?? {}) as { displayName?: string };
    const who = caller ? `The extension "${displayName ?? caller.id}" (${caller.id})` : 'An unknown extension';
    const question = `${who} wants to send mail as you, through ${describeServer(this.#profile)}.`;
    const answer = await ask(
      question,
      `${detail}\n\nIt is not given your password.`,
      'Allow Once',
      ...(caller ? ['Always Allow'] : []),
    );
    if (!answer)
      throw new MailError('cancelled', 'The user did not allow this extension to send mail. Nothing was sent.');
    if (answer === 'Always Allow') await services.permissions.grant('global', caller?.id);
  }
}
