import fs from 'node:fs/promises';
import path from 'node:path';
import { describeServer } from '../accounts/profile';
import type { Questions } from '../accounts/surroundings';
import { RECIPIENT_FIELDS, type Draft } from '../draft/draft';
import { editableCopy, followUp } from '../draft/from-message';
import type { Receipt } from '../mail/email-message';
import { MailError } from '../mail/mail-error';
import { parseEml } from '../message/parse-eml';
import type { Entry } from '../store/outbox';
import type { Shelves } from './shelves';
import { describeEntry } from './wording';

export type Folder = 'drafts' | 'outbox' | 'sent' | 'inbox';

/** A stored message, as the view's commands take it. */
export interface Target {
  readonly kind: Folder;
  readonly id: string;
}

export interface Located {
  readonly file: string;
  readonly banner?: string;
  /** What the message's own headers do not say. */
  readonly facts?: readonly (readonly [name: string, value: string])[];
}

/** Local Inbox names the file in its reply. */
export function caughtMessage({ response }: Receipt): Target {
  return { kind: 'inbox', id: response.slice(response.lastIndexOf(' ') + 1) };
}

/** What the user may do with mail that is in the store. Whatever could send a message twice is confirmed first. */
export class StoredMail {
  constructor(
    private readonly shelves: Shelves,
    private readonly questions: Questions,
    private readonly language?: string,
  ) {}

  /** For the user's own "send again". Undefined if they think better of it. */
  async claim(id: string): Promise<Entry | undefined> {
    const entry = await this.#entry(id);
    if (!(await this.#mayRepeat(entry, 'Send Again'))) return undefined;
    return (await this.shelves.dispatcher.claim(entry, true)) ?? movedOn();
  }

  /** Makes a waiting message a draft again. False if the user thinks better of it. */
  async takeBack(id: string): Promise<boolean> {
    const { outbox, drafts } = this.shelves;
    const entry = await this.#entry(id);
    if (!(await this.#mayRepeat(entry, 'Move to Drafts'))) return false;
    const { draft, folder } = (await drafts.read(id, 'outbox')) ?? {};
    // Another extension's message was never a draft, so one is made from its bytes.
    const wasDraft = draft && RECIPIENT_FIELDS.some(field => draft[field].length > 0);
    const bytes = wasDraft ? undefined : await fs.readFile(outbox.messagePath(entry));
    if (!(await outbox.withdraw(entry))) movedOn();
    if (bytes) await drafts.save(id, { ...editableCopy(await parseEml(bytes)), bcc: entry.envelope.bcc }, folder);
    return true;
  }

  async markAsSent(id: string): Promise<void> {
    const entry = await this.#entry(id);
    await this.shelves.dispatcher.markAsSent(entry);
    if (entry.series) await (await import('../series/memory')).rememberRound(entry, '');
  }

  async remove({ kind, id }: Target): Promise<void> {
    const { store, drafts, outbox, sent } = this.shelves;
    if (kind === 'outbox' && !(await outbox.discard(await this.#entry(id)))) movedOn();
    if (kind === 'drafts') await drafts.discard(id);
    if (kind === 'sent') await sent.delete(id);
    if (kind === 'inbox') await store.change(() => store.remove(store.path('inbox', path.basename(id))));
  }

  async followUp(target: Target): Promise<Draft> {
    const record = target.kind === 'sent' ? await this.shelves.sent.read(target.id) : undefined;
    const message = await parseEml(await fs.readFile((await this.locate(target)).file));
    return followUp(message, record?.account, record?.envelope.bcc);
  }

  async locate({ kind, id }: Target): Promise<Located> {
    const { store, outbox, sent } = this.shelves;
    if (kind === 'inbox') {
      const banner = 'Caught by Local Inbox. This message was not delivered to anyone.';
      return { file: store.path('inbox', path.basename(id)), banner };
    }
    if (kind === 'outbox') {
      const entry = await this.#entry(id);
      const facts = Object.entries({ Bcc: entry.envelope.bcc.join(', '), Server: describeServer(entry.profile) });
      return { file: outbox.messagePath(entry), banner: describeEntry(entry, this.language), facts };
    }
    const { file, envelope, server, delivery } = (await sent.read(id)) ?? movedOn();
    const facts = {
      Bcc: envelope.bcc.join(', '),
      'Not sent to': delivery.rejected.map(({ address, reply }) => `${address} (${reply})`).join(', '),
      Server: `${server}: ${delivery.response}`,
    };
    return { file, facts: Object.entries(facts) };
  }

  async #entry(id: string): Promise<Entry> {
    return (await this.shelves.outbox.read(id)) ?? movedOn();
  }

  async #mayRepeat({ status }: Entry, button: string): Promise<boolean> {
    if (status !== 'uncertain') return true;
    const question = 'This message may have been sent already.';
    return (await this.questions.choose(question, 'Its recipients could get it twice.', button)) !== undefined;
  }
}

function movedOn(): never {
  throw new MailError('input', 'That message is being sent, or is no longer there. Look in the Sendoff view.');
}
