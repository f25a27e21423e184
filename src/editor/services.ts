import path from 'node:path';
import * as vscode from 'vscode';
import { Mail } from '../mail/mail';
import { Dispatcher } from '../store/dispatcher';
import { Drafts } from '../store/drafts';
import { Outbox } from '../store/outbox';
import { Sent } from '../store/sent';
import { Store } from '../store/store';
import { Credentials } from './accounts/credentials';
import { Composers } from './composer/composers';
import { InboxListeners } from './mailbox/inbox-listeners';
import { PostOffice } from './mailbox/post-office';
import { showOutboxStatus } from './mailbox/status-bar';
import type { MailboxView } from './mailbox/view';
import { warn } from './notifications';
import { Permissions } from './permissions';
import type { RuleWatcher } from './tasks/rule-watcher';

/** The long-lived objects of one window. Features get this, and take what they need. */
export class Services {
  readonly log = vscode.window.createOutputChannel('Sendoff', { log: true });
  readonly drafts: Drafts;
  readonly outbox: Outbox;
  readonly sent: Sent;
  readonly dispatcher: Dispatcher;
  readonly inbox: InboxListeners;
  readonly permissions: Permissions;
  readonly credentials: Credentials;
  readonly postOffice: PostOffice;
  readonly composers: Composers;
  #view?: Promise<MailboxView>;
  #rules?: Promise<RuleWatcher>;

  constructor(
    readonly context: vscode.ExtensionContext,
    readonly store: Store,
  ) {
    this.drafts = new Drafts(store);
    this.outbox = new Outbox(store, this.drafts);
    this.sent = new Sent(store);
    this.dispatcher = new Dispatcher(this.outbox, this.sent);
    this.inbox = new InboxListeners(store, this.log);
    this.permissions = new Permissions(context);
    this.credentials = new Credentials(context, this.inbox);
    this.postOffice = new PostOffice(this);
    this.composers = new Composers(this);
    store.events.on('problem', message => void warn(message));
    context.subscriptions.push(
      this.log,
      this.inbox,
      this.postOffice,
      { dispose: store.watch() },
      showOutboxStatus(this),
    );
  }

  view(): Promise<MailboxView> {
    return (this.#view ??= import('./mailbox/view').then(({ MailboxView }) => this.#own(new MailboxView(this))));
  }

  rules(): Promise<RuleWatcher> {
    return (this.#rules ??= import('./tasks/rule-watcher').then(({ RuleWatcher }) => this.#own(new RuleWatcher(this))));
  }

  async stop(): Promise<void> {
    await Promise.allSettled([this.composers.saveAll(), Mail.close()]);
  }

  #own<T extends vscode.Disposable>(disposable: T): T {
    this.context.subscriptions.push(disposable);
    return disposable;
  }
}

export async function startServices(context: vscode.ExtensionContext): Promise<Services> {
  return new Services(context, await Store.open(path.join(context.globalStorageUri.fsPath, 'store')));
}
