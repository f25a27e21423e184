import * as vscode from 'vscode';
import { suggest } from '../../draft/address-book';
import { readGroups } from '../../accounts/settings';
import { repositoryAuthors } from '../../git/authors';
import { formatMailbox, type Mailbox } from '../../message/address';
import { parseAddressList } from '../../message/address-list';
import { expandGroups, membersOf, type Groups } from '../../message/groups';
import type { Sent } from '../../store/sent';
import type { Chip } from '../../webview/contract';
import { readSettings } from '../accounts/workspace-settings';

/** Enough to name the people who are active now, and quick to read however long the history is. */
const RECENT_COMMITS = 2000;
const AUTHORS_KEPT_FOR = 10 * 60_000;

const authorsByFolder = new Map<string, { readonly readAt: number; best: Promise<readonly Mailbox[]> }>();

/** One form's chips and completions. */
export class Recipients {
  #recent?: Promise<readonly Mailbox[]>;

  constructor(
    private readonly sent: Sent,
    private readonly folder: vscode.Uri | undefined,
    private readonly lineAuthors: Promise<readonly Mailbox[]> = Promise.resolve([]),
  ) {}

  chips(text: string): Chip[] {
    const groups = this.#groups();
    return parseAddressList(text, name => membersOf(groups, name) !== undefined).map(entry => {
      if (entry.kind === 'wrong') return { text: entry.text, label: entry.text, problem: entry.problem };
      if (entry.kind === 'mailbox') {
        // The address always shows: a name alone could hide where the mail goes.
        const { name, address } = entry.mailbox;
        return { text: formatMailbox(entry.mailbox), label: name ? `${name} <${address}>` : address };
      }
      const members = expandGroups([entry.text], groups);
      const wrong = members.find(member => parseAddressList(member)[0]?.kind !== 'mailbox');
      const problem = wrong && `its member "${wrong}" in sendoff.groups is not an address`;
      return {
        text: entry.text,
        label: `${entry.text} (${members.length})`,
        detail: members.join(', ') || 'nobody',
        problem,
      };
    });
  }

  async suggestions(typed: string, taken: readonly string[]): Promise<Chip[]> {
    const [lineAuthors, recent, authors] = await Promise.all([
      this.lineAuthors,
      (this.#recent ??= this.sent.recipients()),
      this.#authors(),
    ]);
    const found = suggest({ lineAuthors, groups: this.#groups(), recent, authors }, typed, taken);
    return found.map(({ text, detail }) => ({ text, label: text, detail }));
  }

  #groups(): Groups {
    try {
      return readGroups(readSettings(this.folder));
    } catch {
      return {}; // The mistake is reported on Send; it must not stop the typing.
    }
  }

  /** The recent authors answer until the whole history has been read. */
  #authors(): Promise<readonly Mailbox[]> {
    if (this.folder?.scheme !== 'file' || !vscode.workspace.isTrusted) return Promise.resolve([]);
    const { fsPath } = this.folder;
    const known = authorsByFolder.get(fsPath);
    if (known && Date.now() - known.readAt < AUTHORS_KEPT_FOR) return known.best;
    const recent = repositoryAuthors(fsPath, RECENT_COMMITS);
    const entry = { readAt: Date.now(), best: recent as Promise<readonly Mailbox[]> };
    authorsByFolder.set(fsPath, entry);
    void recent.then(async first => (entry.best = Promise.resolve([...first, ...(await repositoryAuthors(fsPath))])));
    return recent;
  }
}
