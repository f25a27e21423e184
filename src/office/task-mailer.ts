import fs from 'node:fs/promises';
import path from 'node:path';
import { describeServer, type Profile } from '../accounts/profile';
import { readProfile } from '../accounts/read-profile';
import { readGroups } from '../accounts/settings';
import type { Memory, SettingsFor } from '../accounts/surroundings';
import { RECIPIENT_FIELDS, type Draft } from '../draft/draft';
import { imagesOf } from '../draft/formatted';
import { MailError } from '../mail/mail-error';
import { expandGroups } from '../message/groups';
import { afterRun, readHistory, type History } from '../notify/history';
import type { Attempt } from '../store/dispatcher';
import { asTerms, type Consent } from './consent';
import type { Notices } from './notices';
import type { PostOffice } from './post-office';
import { draftFor, type MailFields } from './task-draft';

export interface TaskPlace {
  readonly name: string;
  /** The URI of its workspace folder. */
  readonly folder: string | undefined;
  readonly cwd: string;
}

/** Sends the mail of tasks and rules, as far as the user allows it. */
export class TaskMailer {
  constructor(
    private readonly postOffice: PostOffice,
    private readonly consent: Consent,
    private readonly settingsFor: SettingsFor,
    private readonly memory: Memory,
    private readonly notices: Pick<Notices, 'warn'>,
  ) {}

  /** Notes this run's result, and gives what was known before it. */
  remember({ name, cwd }: TaskPlace, exitCode: number, hash?: string): History {
    // The first release kept only `true` here, for a task that had failed.
    const key = `failed ${JSON.stringify([cwd, name])}`;
    const stored = this.memory.get<unknown>(key, undefined);
    const before = readHistory(stored === true ? { failures: 1 } : stored);
    void this.memory.update(key, afterRun(before, exitCode, hash));
    return before;
  }

  /** Through the outbox. Undefined if the rate limit held it back. */
  async send(place: TaskPlace, fields: MailFields, draft: Draft, signal?: AbortSignal): Promise<Attempt | undefined> {
    const { postOffice, consent } = this;
    const { name, folder, cwd } = place;
    const profile = this.#profile(place, draft);
    const { envelope, warnings = [] } = await postOffice.render(draft, profile, folder);
    if (!consent.withinRate(name, [cwd, name, envelope.recipients])) return undefined;
    await consent.require({ name, described: `the task "${name}"` }, await this.#terms(place, fields, draft, profile));
    for (const warning of warnings) this.notices.warn(`The mail about "${name}": ${warning}`);
    const prepare = async (stored: Draft) => ({ message: await postOffice.render(stored, profile, folder), profile });
    const attempt = await postOffice.send(draft, folder, prepare, { signal });
    if (signal && attempt.error?.kind === 'cancelled') await postOffice.giveUp(attempt);
    return attempt;
  }

  /** For a rule that the user has just made. Whatever has to be asked is asked now: they may be away when it runs. */
  async allowInAdvance(place: TaskPlace, fields: MailFields): Promise<void> {
    const draft = await draftFor({ ...fields, review: true }, { task: place.name, folder: place.cwd });
    const profile = this.#profile(place, draft);
    await this.postOffice.unlock(profile);
    await this.consent.grant(place.name, await this.#terms(place, fields, draft, profile));
  }

  #profile({ folder }: TaskPlace, { account }: Draft): Profile {
    const settings = this.settingsFor(folder);
    if (settings.restricted)
      throw new MailError('config', {
        problem: 'Tasks send no mail in Restricted Mode.',
        cure: 'Trust the workspace first.',
      });
    return readProfile(settings, account);
  }

  /** Who gets it, which files leave, and by what road. Stored consent is a digest of these very words. */
  async #terms({ folder, cwd }: TaskPlace, fields: MailFields, draft: Draft, profile: Profile): Promise<string[]> {
    const groups = readGroups(this.settingsFor(folder));
    const files = [...draft.attachments, ...(await imagesOf(draft))].map(async file =>
      'path' in file ? shown(file.path, cwd) : file.filename,
    );
    const labels = { to: 'To', cc: 'Cc', bcc: 'Bcc' };
    // Front matter can give these two as well.
    const from = draft.from || profile.account.from;
    const replyTo = [draft.headers['Reply-To'] ?? profile.account.replyTo].flat().join(', ');
    return asTerms([
      ...RECIPIENT_FIELDS.map(field => [labels[field], expandGroups(draft[field], groups).join(', ')]),
      ['Attachments', (await Promise.all(files)).join(', ') || 'none'],
      ['Text from', fields.bodyFile && (await shown(path.resolve(cwd, fields.bodyFile), cwd))],
      ['From', from],
      ['Reply-To', replyTo],
      ['Through', describeServer(profile)],
    ]);
  }
}

/** By its real path, so that a link in the repository cannot pass off a file from outside it. */
async function shown(file: string, cwd: string): Promise<string> {
  const [real, root] = await Promise.all([fs.realpath(file), fs.realpath(cwd)]);
  return real.startsWith(root + path.sep) ? path.relative(root, real) : real;
}
