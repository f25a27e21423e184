import fs from 'node:fs/promises';
import path from 'node:path';
import { describeServer, type Profile } from '../accounts/profile';
import { readGroups } from '../accounts/settings';
import type { SettingsFor } from '../accounts/surroundings';
import { newDraft, type Draft } from '../draft/draft';
import type { Receipt } from '../mail/email-message';
import { asMailError, cancelled, MailError } from '../mail/mail-error';
import { MAX_MAILS, WINDOW_MINUTES } from '../notify/rate-limit';
import type { Call, Counter, Parcel } from '../relay/answer';
import type { Offer, Wish } from '../relay/protocol';
import { profileFor } from '../relay/wish';
import { Continuations, startsSeries } from '../series/continuation';
import type { Attempt } from '../store/dispatcher';
import { unlessAborted } from '../system/unless-aborted';
import { asTerms, type Consent } from './consent';
import type { PostOffice } from './post-office';
import { propose, type Forms } from './proposals';

const APPLICANT = { name: 'sendoff in the terminal', described: 'a command in the terminal' };

export interface TerminalNeeds {
  readonly postOffice: PostOffice;
  readonly consent: Consent;
  readonly settingsFor: SettingsFor;
  readonly forms: () => Promise<Forms>;
  /** The URI of the workspace folder whose settings apply in a directory. */
  readonly folderAt: (cwd: string) => string | undefined;
}

/** Serves the `sendoff` commands in a window's terminals, on the terms that tasks get. */
export class TerminalCounter implements Counter {
  readonly #series = new Continuations();

  constructor(private readonly needs: TerminalNeeds) {}

  account(wish: Wish): Offer | undefined {
    const settings = this.#settings(wish);
    const profile = profileFor(settings, wish);
    if (!profile) return undefined;
    if (profile.handOver)
      throw new MailError('config', {
        problem: "The editor's account cannot send: it passes its mail to your mail app.",
        cure: 'Add --review to do that from the form.',
      });
    // Field by field, because a proxy's address may hold a password.
    const { adapter, host, port, user, from, replyTo } = profile.account;
    return { account: { adapter, host, port, user, from, replyTo }, groups: readGroups(settings) };
  }

  async check(wish: Wish, { signal }: Call): Promise<string> {
    return this.needs.postOffice.check(this.#profile(wish), 'asked', signal).catch((error: unknown) => {
      throw aboutTheEditor(asMailError(error)) ?? error;
    });
  }

  async review(draft: Draft, cwd: string): Promise<void> {
    await propose(await this.needs.forms(), { ...draft, writtenBy: 'sendoff command' }, this.needs.folderAt(cwd));
  }

  async send(parcel: Parcel, call: Call): Promise<Receipt> {
    const { postOffice, folderAt } = this.needs;
    const { wish, message, draft, partial, queue } = parcel;
    const { signal, onTrace } = call;
    const profile = this.#profile(wish);
    if (draft || !(await this.#series.continues(message)))
      await unlessCancelled(this.#allow(parcel, profile, call), signal);
    if (!draft) await this.#series.admit(message);

    await call.reach('posting');
    const posting = () => Promise.resolve({ message, profile, partial });
    const toEdit = { ...(draft ?? newDraft({ subject: message.subject })), account: profile.name };
    const attempt = await postOffice.send(toEdit, folderAt(wish.cwd), posting, { signal, onTrace });
    // An exit code that says "try later" would have it sent twice if the Outbox tried too.
    const isKept = queue && attempt.error?.kind !== 'cancelled';
    if (!isKept) await postOffice.giveUp(attempt);
    if (attempt.receipt) return attempt.receipt;
    throw (isKept && keptInOutbox(attempt)) || (aboutTheEditor(attempt.error) ?? cancelled());
  }

  async #allow(parcel: Parcel, profile: Profile, call: Call): Promise<void> {
    const { consent } = this.needs;
    const { folder } = this.#settings(parcel.wish);
    if (!consent.withinRate(APPLICANT.name, [folder, APPLICANT.name, parcel.message.envelope.recipients]))
      throw new MailError(
        'refused',
        {
          problem: `The terminal has mailed these recipients ${MAX_MAILS} times in ${WINDOW_MINUTES} minutes, so this message was held back.`,
          cure: 'Try again later.',
        },
        { temporary: true },
      );
    await consent.require(APPLICANT, await termsOf(parcel, profile, folder), () => void call.reach('asking'));
  }

  #settings({ cwd }: Wish) {
    const settings = this.needs.settingsFor(this.needs.folderAt(cwd));
    if (!settings.restricted) return settings;
    throw new MailError('config', {
      problem: "In Restricted Mode, the terminal cannot use the editor's account.",
      cure: 'Trust the workspace, or add --review to send from the form.',
    });
  }

  #profile(wish: Wish): Profile {
    const profile = profileFor(this.#settings(wish), wish);
    if (profile) return profile;
    throw new MailError('config', {
      problem: "The editor's account has just changed.",
      cure: 'Run the command again.',
    });
  }
}

/** Who gets it, which files leave, and by what road. The recipients are the envelope's, whatever the headers say. */
async function termsOf(
  { message, draft, files }: Parcel,
  profile: Profile,
  folder: string | undefined,
): Promise<string[]> {
  const { sender, recipients, bcc } = message.envelope;
  const root = folder && (await fs.realpath(folder).catch(() => folder)) + path.sep;
  const shown = files.map(file => (root && file.startsWith(root) ? file.slice(root.length) : file));
  const series = `"${message.subject}" and the patches that follow it, each to the people that it names`;
  return asTerms([
    ['Series', !draft && startsSeries(message) ? series : undefined],
    ['To', recipients.filter(address => !bcc.includes(address)).join(', ')],
    ['Bcc', bcc.join(', ')],
    ['Attachments', shown.join(', ') || 'none'],
    ['From', sender],
    ['Reply-To', profile.account.replyTo],
    ['Through', describeServer(profile)],
  ]);
}

/** A question cannot be taken back, so the command stops waiting for it. A late answer sends nothing. */
function unlessCancelled(question: Promise<void>, signal: AbortSignal): Promise<void> {
  return unlessAborted(question, signal).catch((error: unknown) => {
    throw signal.aborted ? cancelled() : error;
  });
}

/** Otherwise the command would name its own flags as the cure, and they do not reach the editor's account. */
function aboutTheEditor(error: MailError | undefined): MailError | undefined {
  if (!error || !(error.setting ?? ['auth', 'tls'].includes(error.kind))) return error;
  const cure = 'This is the account in the editor: run "Sendoff: Test Connection" there.';
  return new MailError(error.kind, { problem: error.message, cure }, error);
}

function keptInOutbox({ error, remaining }: Attempt): MailError | undefined {
  if (!error || !remaining) return undefined;
  const cure = `It is in the editor's Outbox${remaining.status === 'queued' ? ', and will be tried again while the editor is running' : ''}.`;
  return new MailError(error.kind, { problem: error.message, cure }, error);
}
