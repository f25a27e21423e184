import type { Draft } from '../draft/draft';
import type { Account, ResolvedAccount } from '../mail/account';
import type { Groups } from '../message/groups';
import type { AccountFlags } from './account-flags';

export type ChoiceFlags = AccountFlags & { readonly 'dry-run'?: boolean; readonly review?: boolean };

/** What an editor window wants to know besides the message's bytes. */
export interface Background {
  /** What the message was made from, so that it can be edited in the Outbox. */
  readonly draft?: Draft;
  /** No exit code will tell anyone to try again, so the window may keep the message and do that. */
  readonly queue?: boolean;
}

export interface ChosenAccount {
  /** Without its secret. */
  readonly account: ResolvedAccount;
  readonly groups: Groups;
  /** The account to send with: ready to log in, which may prompt, or one whose adapter leads to the editor. */
  withSecret(background?: Background): Promise<Account>;
  /** With `--review`: opens the draft in the editor's form. */
  readonly review?: (draft: Draft) => Promise<void>;
}
