import { readPreferences } from '../accounts/preferences';
import type { Profile } from '../accounts/profile';
import type { SettingsFor } from '../accounts/surroundings';
import { asMailError, type MailError } from '../mail/mail-error';
import type { PostOffice } from './post-office';

/** Often enough that the connection is still known to be alive when Send is pressed. */
const RENEW_AFTER = 20_000;

/** Logs in while the user writes. When the typing stops, so does this, and the idle connection is let go. */
export class EarlyLogin {
  #last = { profile: '', at: 0 };

  constructor(
    private readonly postOffice: PostOffice,
    private readonly settingsFor: SettingsFor,
    /** Told what the user can mend now. Being offline is left to the send, which queues the message. */
    private readonly onRefused: (error: MailError, profile: Profile) => void,
  ) {}

  /** Call this on each edit. */
  renew(profile: Profile): void {
    const key = JSON.stringify(profile);
    const isFresh = key === this.#last.profile && Date.now() - this.#last.at < RENEW_AFTER;
    if (isFresh || profile.account.adapter !== 'smtp' || !readPreferences(this.settingsFor()).earlyLogin) return;
    this.#last = { profile: key, at: Date.now() };
    this.postOffice.check(profile, 'early').catch((cause: unknown) => {
      const error = asMailError(cause);
      const fromServer = error?.kind === 'tls' || (error?.kind === 'auth' && error.reply !== undefined);
      if (!error || !fromServer || error.temporary) return;
      this.#last.at = Infinity;
      this.onRefused(error, profile);
    });
  }
}
