import { describeServer, type Profile } from '../accounts/profile';
import { readProfile } from '../accounts/read-profile';
import { senderFor } from '../accounts/sender';
import { gitFolder, readGroups, type Settings } from '../accounts/settings';
import { newDraft } from '../draft/draft';
import type { ConnectionOptions, Receipt, RenderedMessage, SendOptions } from '../mail/email-message';
import type { Courier, Defaults } from '../mail/message-builder';
import { expandGroups } from '../message/groups';
import type { Consent, Extension } from './consent';
import type { PostOffice } from './post-office';
import { brief } from './wording';

/** The user's account as another extension may use it: with the user's leave, and with no sight of its secret. */
export class UserAccount implements Courier {
  readonly #profile: Profile;

  constructor(
    private readonly postOffice: PostOffice,
    private readonly consent: Consent,
    private readonly settings: Settings,
    private readonly caller: Extension | undefined,
  ) {
    this.#profile = readProfile(settings);
  }

  async defaults(): Promise<Defaults> {
    const { account } = this.#profile;
    const expand = (lists: string[]) => expandGroups(lists, readGroups(this.settings));
    return { from: await senderFor(account, gitFolder(this.settings)), replyTo: account.replyTo, expand };
  }

  async deliver(message: RenderedMessage, options: SendOptions): Promise<Receipt> {
    await this.#requireLeave(
      `Its first message goes to ${brief(message.envelope.recipients, 10)}.\nSubject: ${message.subject}`,
    );
    // The caller hears of a failure and decides what follows, so nothing is left to be retried behind its back.
    return this.postOffice.sendOnce(newDraft(), { message, profile: this.#profile, partial: options.partial }, options);
  }

  async check(options?: ConnectionOptions): Promise<string> {
    await this.#requireLeave('For now it only tests the connection.');
    return this.postOffice.check(this.#profile, 'asked', options?.signal);
  }

  #requireLeave(detail: string): Promise<void> {
    return this.consent.requireForExtension(this.caller, describeServer(this.#profile), detail);
  }
}
