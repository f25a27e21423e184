import fs from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import * as vscode from 'vscode';
import { parseEml } from '../../message/parse-eml';
import type { Shelves } from '../../office/shelves';
import type { Target } from '../../office/stored-mail';
import { brief, describeEntry, formatTime } from '../../office/wording';
import { unlessGone } from '../../store/durable-file';
import { isAtRest, type Entry } from '../../store/outbox';
import { coalesce } from '../coalesce';
import type { InboxListeners } from './inbox-listeners';

const PAGE = 50;
const HEADER_BYTES = 64 * 1024;
const FOLDERS = { drafts: 'Drafts', outbox: 'Outbox', sent: 'Sent', inbox: 'Local Inbox' } as const;

/** A folder has an empty `id`. */
export interface Node extends Target {
  readonly item: vscode.TreeItem;
}

interface Row {
  readonly subject: string;
  readonly description: string;
  readonly icon: string;
  readonly tooltip?: string;
  /** What the menus go by, where that is finer than the folder. */
  readonly state?: string;
}

/** The Sendoff view. It reads only the rows that it shows. */
export class MailboxView implements vscode.Disposable {
  readonly #changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.#changed.event;
  readonly #refresh = coalesce(300, () => this.#changed.fire());
  readonly #shown = { drafts: PAGE, outbox: PAGE, sent: PAGE, inbox: PAGE };
  /** A caught message never changes. */
  readonly #caught = new Map<string, Row>();

  constructor(
    private readonly shelves: Shelves,
    private readonly inbox: Pick<InboxListeners, 'fixedPort'>,
  ) {
    shelves.store.events.on('change', this.#refresh);
  }

  async children(parent?: Node): Promise<Node[]> {
    if (!parent) return (Object.keys(FOLDERS) as Target['kind'][]).map(kind => this.#folder(kind));
    const { kind } = parent;
    const { rows, total } = await this.#rows(kind, this.#shown[kind]);
    const nodes = rows.map(([id, row]) => messageNode({ kind, id }, row));
    if (total <= this.#shown[kind]) return nodes;
    const item = new vscode.TreeItem(`Show more (${(total - this.#shown[kind]).toLocaleString()} older)`);
    item.command = { command: 'sendoff.message.showMore', title: 'Show More', arguments: [{ kind, id: '' }] };
    return [...nodes, { kind, id: 'more', item }];
  }

  showMore(kind: Target['kind']): void {
    this.#shown[kind] += PAGE * 4;
    this.#refresh();
  }

  dispose(): void {
    this.shelves.store.events.off('change', this.#refresh);
    this.#changed.dispose();
  }

  #folder(kind: Target['kind']): Node {
    const item = new vscode.TreeItem(FOLDERS[kind], vscode.TreeItemCollapsibleState.Expanded);
    const port = this.inbox.fixedPort;
    const description = kind === 'inbox' ? (port ? `listening on 127.0.0.1:${port}` : 'never delivered') : undefined;
    return { kind, id: '', item: Object.assign(item, { id: kind, contextValue: `folder-${kind}`, description }) };
  }

  async #rows(kind: Target['kind'], count: number): Promise<{ rows: (readonly [string, Row])[]; total: number }> {
    const { drafts, outbox, sent, store } = this.shelves;
    const page = async <T>(all: T[], row: (one: T) => readonly [string, Row] | Promise<readonly [string, Row]>) => ({
      rows: await Promise.all(all.slice(0, count).map(async one => row(one))),
      total: all.length,
    });
    switch (kind) {
      case 'drafts':
        return page(await drafts.list(), ({ id, draft, savedAt }) => [
          id,
          row(draft.subject, [...draft.to, ...draft.cc], savedAt, 'edit'),
        ]);
      case 'outbox':
        return page(await outbox.list(), entry => [entry.id, outboxRow(entry)]);
      case 'sent': {
        const { messages, total } = await sent.list(count);
        return {
          ...(await page(messages, ({ id, subject, delivery }) => [
            id,
            row(subject, delivery.accepted, delivery.at, 'check'),
          ])),
          total,
        };
      }
      case 'inbox':
        return page(
          (await store.names('inbox')).filter(name => name.endsWith('.eml')),
          async name => [name, await this.#caughtRow(name)],
        );
    }
  }

  async #caughtRow(name: string): Promise<Row> {
    const known = this.#caught.get(name);
    if (known) return known;
    const file = await unlessGone(fs.open(this.shelves.store.path('inbox', name)));
    const time = (await file?.stat())?.mtimeMs ?? Date.now();
    const start = file ? await buffer(file.createReadStream({ end: HEADER_BYTES })) : Buffer.alloc(0);
    const end = start.indexOf('\r\n\r\n');
    const { subject, to } = await parseEml(end < 0 ? start : start.subarray(0, end)).catch(() => ({
      subject: name,
      to: [],
    }));
    const caught = row(subject, to, time, 'inbox');
    this.#caught.set(name, caught);
    return caught;
  }
}

function row(subject: string, recipients: readonly string[], time: number, icon: string): Row {
  return {
    subject,
    icon,
    description: [brief(recipients, 1), formatTime(time, vscode.env.language)].filter(Boolean).join(' · '),
  };
}

function outboxRow(entry: Entry): Row {
  const { subject, status, problem, notBefore } = entry;
  const waiting = problem
    ? ['sync', 'queued; will try again']
    : ['history', `to be sent at ${formatTime(notBefore, vscode.env.language)}`];
  const looks: Record<string, string[]> = {
    queued: waiting,
    failed: ['error', 'not sent'],
    uncertain: ['question', 'may have been sent'],
  };
  const [icon = '', description = ''] = looks[status] ?? ['loading~spin', 'sending'];
  return {
    subject,
    icon,
    description,
    tooltip: describeEntry(entry, vscode.env.language),
    state: isAtRest(entry) ? status : 'sending',
  };
}

function messageNode(target: Target, { subject, description, icon, tooltip, state }: Row): Node {
  const item = new vscode.TreeItem(subject || '(no subject)');
  const command = { command: 'sendoff.message.open', title: 'Open', arguments: [target] };
  const iconPath = new vscode.ThemeIcon(icon);
  Object.assign(item, {
    id: `${target.kind}/${target.id}`,
    description,
    tooltip,
    iconPath,
    command,
    contextValue: state ?? target.kind,
  });
  item.accessibilityInformation = { label: `${subject || 'No subject'}, ${description}` };
  return { ...target, item };
}
