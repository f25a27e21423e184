import type * as vscode from 'vscode';
import type { Draft } from '../../draft/draft';
import type { Attachment } from '../../mail/email-message';
import type { Drafts } from '../../store/drafts';

/** The draft that a form is editing, and its place in the store. Saves run one at a time. */
export class OpenDraft {
  /** Absent until there is something to save. */
  id?: string;
  /** Its folder is in the outbox, where the form must not write. */
  posted: boolean;
  /** It holds nothing that the user made, so closing the form need not keep it. */
  disposable: boolean;
  /** `asCopy`: another window had sent or deleted it, and it lives on as a new draft. */
  onSaved?: (id: string, asCopy: boolean) => void;
  /** It came back from the outbox without the recipients who have it already. */
  onNarrowed?: () => void;

  #content: Draft;
  #saved?: Draft;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly drafts: Drafts,
    content: Draft,
    readonly folder: vscode.Uri | undefined,
    stored?: { id: string; posted: boolean },
  ) {
    this.#content = content;
    this.#saved = stored && content;
    this.id = stored?.id;
    this.posted = stored?.posted ?? false;
    this.disposable = !stored;
  }

  get content(): Draft {
    return this.#content;
  }

  get isBlank(): boolean {
    const { to, cc, bcc, subject, body, attachments } = this.#content;
    return to.length + cc.length + bcc.length + attachments.length === 0 && !subject.trim() && !body.trim();
  }

  edit(changes: Partial<Draft>): void {
    this.#content = { ...this.#content, ...changes };
    this.disposable = false;
  }

  /** The file is copied into the store now. If that fails, the draft is as it was. */
  attach(attachment: Attachment): Promise<void> {
    return this.#inTurn(() => this.#write([attachment]));
  }

  /** Resolves when all that has been typed is on disk. */
  save(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#content !== this.#saved && !this.posted && (this.id || !this.isBlank)) await this.#write([]);
    });
  }

  /** Takes up the draft again as the outbox has given it back. False if it is not there. */
  reclaim(): Promise<boolean> {
    return this.#inTurn(async () => {
      const saved = this.id ? await this.drafts.read(this.id) : undefined;
      this.posted = !saved;
      if (!saved) return false;
      const recipients = ({ to, cc, bcc }: Draft) => JSON.stringify([to, cc, bcc]);
      const isNarrowed = recipients(saved.draft) !== recipients(this.#content);
      this.#content = this.#saved = saved.draft;
      if (isNarrowed) this.onNarrowed?.();
      return true;
    });
  }

  discard(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.id && !this.posted) await this.drafts.discard(this.id);
      this.posted = true;
    });
  }

  /** For when the form closes. */
  close(): Promise<void> {
    return this.disposable || this.isBlank ? this.discard() : this.save();
  }

  async #write(added: readonly Attachment[]): Promise<void> {
    const before = this.#content;
    const draft = { ...before, attachments: [...before.attachments, ...added] };
    const folder = this.folder?.toString();
    const kept = this.id ? await this.drafts.save(this.id, draft, folder) : undefined;
    const wasTaken = this.id !== undefined && !kept;
    // If it was taken, so were its files.
    const saved = kept ?? (await this.drafts.create(wasTaken ? { ...before, attachments: added } : draft, folder));

    // The user may have typed, or removed a file, meanwhile.
    const stillWanted = (_: Attachment, index: number) => {
      const original = before.attachments[index];
      return wasTaken || !original || this.#content.attachments.includes(original);
    };
    const isCurrent = this.#content === before;
    this.#content = { ...this.#content, attachments: saved.draft.attachments.filter(stillWanted) };
    this.#saved = isCurrent ? this.#content : undefined;
    this.id = saved.id;
    this.onSaved?.(saved.id, wasTaken);
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => undefined);
    return result;
  }
}
