import { digest } from '../accounts/digest';
import type { Memory, Questions } from '../accounts/surroundings';
import { MailError } from '../mail/mail-error';
import { printable } from '../message/one-line';
import { MAX_MAILS, RateLimit, WINDOW_MINUTES } from '../notify/rate-limit';
import type { Notices } from './notices';

const KEY = 'allowed';
const MAX_REMEMBERED = 500;

/** Something in a workspace that sends mail which nobody typed, such as a task. */
export interface Applicant {
  /** Consent is kept under this. */
  readonly name: string;
  /** As a sentence has it: `the task "build"`. */
  readonly described: string;
}

export interface Extension {
  readonly id: string;
  readonly displayName?: string;
}

/** What the user has allowed to send mail unattended, and how often. */
export class Consent {
  readonly #rateLimit = new RateLimit();

  constructor(
    /** A workspace remembers what its tasks may send; all of them together, which extensions may. */
    private readonly memory: { readonly workspace: Memory; readonly global: Memory },
    private readonly questions: Questions,
    private readonly notices: Pick<Notices, 'warn'>,
  ) {}

  /** Counts one mail under `key`. False if that is one too many, which the user hears once. */
  withinRate(name: string, key: unknown): boolean {
    const verdict = this.#rateLimit.take(JSON.stringify(key));
    if (verdict === 'notice')
      this.notices.warn(
        `"${name}" has mailed ${MAX_MAILS} times in ${WINDOW_MINUTES} minutes. Its mail is held back until it runs less often.`,
      );
    return verdict === 'allowed';
  }

  /** `terms` are all that the user agrees to, in the words that they are shown. Any change in them asks again. */
  async require({ name, described }: Applicant, terms: readonly string[], onAsk?: () => void): Promise<void> {
    if (isGranted(this.memory.workspace, [name, terms])) return;
    onAsk?.();
    const detail = `${terms.join('\n')}\n\nYou will be asked again if any of this changes.`;
    if (!(await this.questions.choose(`Let ${described} send mail as you?`, detail, 'Allow')))
      throw new MailError('cancelled', `The mail for "${name}" was not allowed, so nothing was sent.`);
    await this.grant(name, terms);
  }

  grant(name: string, terms: readonly string[]): Promise<void> {
    return grant(this.memory.workspace, [name, terms]);
  }

  /** An extension that cannot be named can be allowed only once. */
  async requireForExtension(caller: Extension | undefined, server: string, detail: string): Promise<void> {
    if (caller && isGranted(this.memory.global, caller.id)) return;
    const who = caller ? `The extension "${caller.displayName ?? caller.id}" (${caller.id})` : 'An unknown extension';
    const answer = await this.questions.choose(
      `${who} wants to send mail as you, through ${server}.`,
      `${detail}\n\nIt is not given your password.`,
      'Allow Once',
      ...(caller ? ['Always Allow'] : []),
    );
    if (!answer)
      throw new MailError('cancelled', 'The user did not allow this extension to send mail. Nothing was sent.');
    if (answer === 'Always Allow') await grant(this.memory.global, caller?.id);
  }

  async reset(): Promise<void> {
    for (const memory of Object.values(this.memory)) await memory.update(KEY, undefined);
  }
}

/** One line for each label that has a value. */
export const asTerms = (lines: readonly (readonly (string | undefined)[])[]): string[] =>
  lines.flatMap(([label, value]) => (value ? `${label}: ${printable(value)}` : []));

const isGranted = (memory: Memory, terms: unknown) => memory.get<string[]>(KEY, []).includes(digest(terms));

async function grant(memory: Memory, terms: unknown): Promise<void> {
  await memory.update(KEY, [...memory.get<string[]>(KEY, []), digest(terms)].slice(-MAX_REMEMBERED));
}
