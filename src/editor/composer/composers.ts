import * as vscode from 'vscode';
import { newDraft, type Draft } from '../../draft/draft';
import { MailError } from '../../mail/mail-error';
import type { Mailbox } from '../../message/address';
import type { Drafts, SavedDraft } from '../../store/drafts';
import { folderOf } from '../workspace';
import { PAGE_OPTIONS } from '../page';
import { Composer, type FormNeeds } from './composer';
import { OpenDraft } from '../../office/open-draft';

export interface Origin {
  /** Whose settings apply. By default the active editor's. */
  readonly folder?: vscode.Uri;
  /** To attach, besides the draft's own. */
  readonly files?: readonly vscode.Uri[];
  /** Offered first as recipients. */
  readonly lineAuthors?: Promise<readonly Mailbox[]>;
}

/** The forms that are open in this window. */
export class Composers {
  /** The one last looked at comes last. */
  readonly #open = new Set<Composer>();

  constructor(private readonly needs: FormNeeds & { readonly drafts: Drafts }) {}

  get latest(): Composer | undefined {
    return [...this.#open].findLast(composer => composer.draft.isEditable);
  }

  showing(id: string): Composer | undefined {
    return [...this.#open].find(composer => composer.draft.id === id);
  }

  async open(draft: Draft, { folder = folderOf(), lineAuthors, files = [] }: Origin = {}): Promise<void> {
    const composer = this.#add(
      createPanel(),
      new OpenDraft(this.needs.drafts, { ...draft, attachments: [] }, folder?.toString()),
      lineAuthors,
    );
    await composer.start([...draft.attachments, ...files]);
  }

  async openSaved(id: string): Promise<void> {
    const saved = await this.needs.drafts.read(id);
    if (this.showing(id)) return this.showing(id)?.reveal();
    if (!saved) throw new MailError('input', 'That draft is no longer there. Look in the Sendoff view.');
    this.#add(createPanel(), this.#reopen(saved));
  }

  /** After a reload or a restart, the editor brings the tab back, and the store its content. */
  async restore(panel: vscode.WebviewPanel, state: unknown): Promise<void> {
    const { drafts } = this.needs;
    const { id } = (state ?? {}) as { id?: unknown };
    if (typeof id !== 'string') return void this.#add(panel, new OpenDraft(drafts, newDraft(), folderOf()?.toString()));
    const editable = await drafts.read(id);
    const saved = editable ?? (await drafts.read(id, 'outbox'));
    if (saved && !this.showing(id)) this.#add(panel, this.#reopen(saved, editable ? 'written' : 'posted'));
    else panel.dispose();
  }

  async saveAll(): Promise<void> {
    await Promise.allSettled([...this.#open].map(({ draft }) => draft.save()));
  }

  #reopen({ id, draft, folder }: SavedDraft, life: 'written' | 'posted' = 'written'): OpenDraft {
    return new OpenDraft(this.needs.drafts, draft, folder ?? folderOf()?.toString(), { id, life });
  }

  #add(panel: vscode.WebviewPanel, draft: OpenDraft, lineAuthors?: Origin['lineAuthors']): Composer {
    const composer = new Composer(this.needs, panel, draft, lineAuthors);
    this.#open.add(composer);
    panel.onDidChangeViewState(() => panel.active && this.#open.delete(composer) && this.#open.add(composer));
    panel.onDidDispose(() => this.#open.delete(composer));
    return composer;
  }
}

function createPanel(): vscode.WebviewPanel {
  // A hidden form keeps its page, and with it the cursor and the undo history.
  return vscode.window.createWebviewPanel('sendoff.form', 'New Email', vscode.ViewColumn.Active, {
    ...PAGE_OPTIONS,
    retainContextWhenHidden: true,
  });
}
