// The one place that builds a window's long-lived objects, and hands each feature those that it uses.
import path from 'node:path';
import * as vscode from 'vscode';
import { Credentials } from '../accounts/credentials';
import { useGitPath } from '../git/run-git';
import { spareThisThread } from '../message/worker/run-job';
import { Consent, type Extension } from '../office/consent';
import type { HandOver } from '../office/hand-over';
import type { Notices } from '../office/notices';
import { PostOffice } from '../office/post-office';
import type { Forms } from '../office/proposals';
import type { Target } from '../office/target';
import { openShelves } from '../store/shelves';
import { microsoftSignIn } from './accounts/microsoft';
import { remedies } from './accounts/remedies';
import { announce, announceLocked } from './mailbox/announce';
import { showBadge } from './mailbox/badge';
import { InboxListeners } from './mailbox/inbox-listeners';
import { showOutboxStatus } from './mailbox/status-bar';
import type { Node } from './mailbox/view';
import { questions, tell, warn } from './notifications';
import { folderOf, settingsFor, uriOf } from './workspace';

const MESSAGE_COMMANDS = [
  ...(['open', 'preview', 'edit', 'retry', 'cancel', 'markAsSent', 'remove'] as const),
  ...(['followUp', 'forward', 'editAsNew', 'saveAs'] as const),
];

/** The ways into a window, which is all that activation knows of it. */
export type Doors = Awaited<ReturnType<typeof wire>>;

export async function wire(context: vscode.ExtensionContext, tree: vscode.TreeView<Node>) {
  const { extensionUri, secrets, globalState, workspaceState } = context;
  const { language } = vscode.env;
  const stored = (name: string) => path.join(context.globalStorageUri.fsPath, name);
  const own = <T extends vscode.Disposable>(one: T) => (context.subscriptions.push(one), one);

  spareThisThread();
  useGitPath(() => vscode.workspace.getConfiguration('git').get('path'));
  const shelves = await openShelves(stored('store'));
  const { store, drafts, outbox, sent } = shelves;
  // Not disposed of: the editor does that as `deactivate` begins, and a send that is finishing still writes to it.
  const log = vscode.window.createOutputChannel('Sendoff', { log: true });
  const inbox = own(new InboxListeners(store, log));
  const credentials = new Credentials({
    secrets,
    memory: globalState,
    questions,
    settingsFor,
    microsoft: microsoftSignIn,
    localInboxPort: () => inbox.ownPort(),
  });
  const remediesFor = remedies(credentials);
  const notices: Notices = {
    language,
    log,
    tell: text => void tell(text),
    warn: text => void warn(text),
    announce: attempt => announce(attempt, remediesFor),
    locked: announceLocked,
  };
  const consent = new Consent({ workspace: workspaceState, global: globalState }, questions, notices);
  const postOffice = new PostOffice(shelves, credentials, settingsFor, notices);
  store.events.on('problem', message => notices.warn(message));
  own({ dispose: store.watch() });
  postOffice.open();
  own(showOutboxStatus(store, outbox));
  const badge = own(showBadge(tree, store, globalState));

  // Each feature's code is read on its first use.
  const handOver = async (...given: Parameters<HandOver['give']>) => {
    const [{ HandOver }, { desktop }] = await Promise.all([import('../office/hand-over'), import('./desktop')]);
    return new HandOver(postOffice, settingsFor, desktop, stored('hand-over')).give(...given);
  };
  const composers = lazily(async () => {
    const { Composers } = await import('./composer/composers');
    const needs = { extensionUri, store, drafts, outbox, sent, postOffice, notices, remediesFor, handOver };
    return new Composers(needs);
  });
  const view = lazily(async () => {
    const [{ MailRows }, { MailboxView }] = await Promise.all([
      import('../office/mail-rows'),
      import('./mailbox/view'),
    ]);
    return own(new MailboxView(store, new MailRows(shelves, language), inbox));
  });
  const mailbox = lazily(async () => {
    const [{ StoredMail }, { messageCommands }] = await Promise.all([
      import('../office/stored-mail'),
      import('./mailbox/commands'),
    ]);
    const mail = new StoredMail(shelves, questions, language);
    return messageCommands({ extensionUri, tree, badge, mail, postOffice, notices, composers: await composers() });
  });
  const accounts = lazily(async () =>
    (await import('./accounts/commands')).accountCommands(credentials, postOffice, remediesFor),
  );
  const taskMailer = lazily(async () => {
    const { TaskMailer } = await import('../office/task-mailer');
    return new TaskMailer(postOffice, consent, settingsFor, workspaceState, notices);
  });
  const rules = lazily(async () => {
    const { RuleWatcher } = await import('./tasks/rule-watcher');
    return own(new RuleWatcher(await taskMailer(), notices));
  });
  const forms = async (): Promise<Forms> => {
    const all = await composers();
    return { drafts: () => all.drafts, open: (draft, folder) => all.open(draft, { folder: uriOf(folder) }) };
  };
  const terminal = lazily(async () =>
    (await import('./terminal/take-calls')).takeCalls({ postOffice, consent, settingsFor, forms }),
  );

  const files = () => import('./sources/files');
  const inboxCommands = () => import('./mailbox/inbox-commands');
  /** By their ids in package.json, less `sendoff.`. */
  const commands: Record<string, (...args: never[]) => unknown> = {
    sendEmail: async (prefill: unknown) => (await import('./sources/prefill')).sendEmail(await composers(), prefill),
    sendSelection: async () => (await import('./sources/selection')).sendSelection(await composers()),
    sendFile: async (...chosen: unknown[]) => (await files()).sendFile(await composers(), ...chosen),
    attachFiles: async (...chosen: unknown[]) => (await files()).attachFiles(await composers(), ...chosen),
    sendPatches: async (source: never) =>
      (await import('./series/send-patches')).sendPatches(
        { extensionUri, shelves, postOffice, notices, remediesFor },
        source,
      ),
    reply: async (clicked: unknown) => (await import('./series/reply')).reply(await composers(), clicked),
    sendChanges: async (source: never) => (await import('./sources/changes')).sendChanges(await composers(), source),
    writeInEditor: async () => (await composers()).writeInEditor(),
    sendDocument: async () => (await composers()).sendDocument(),
    setUpAccount: async (start: never) => {
      const [{ SetUp }, { wizard }] = await Promise.all([import('../office/set-up'), import('./accounts/wizard')]);
      await new SetUp({ credentials, questions, notices, wizard: wizard(folderOf()) }).run(start);
    },
    setPassword: async () => (await accounts()).setPassword(),
    testConnection: async () => (await accounts()).testConnection(),
    forgetAccount: async () => (await accounts()).forgetAccount(),
    resetPermissions: async () => (await import('./accounts/commands')).resetPermissions(consent),
    showLog: () => log.show(),
    notifyWhenTaskEnds: async () => (await import('./tasks/notify-when')).notifyWhenTaskEnds(await taskMailer(), rules),
    startLocalInbox: async () => (await inboxCommands()).startLocalInbox(inbox),
    stopLocalInbox: () => inbox.listenOn(undefined),
    emptyLocalInbox: async () => (await mailbox()).emptyInbox(),
    search: async () =>
      (await import('./mailbox/search')).searchMail(shelves, async target => (await mailbox()).open(target)),
    'message.showMore': async ({ kind }: Target) => (await view()).showMore(kind),
  };
  for (const name of MESSAGE_COMMANDS)
    commands[`message.${name}`] = async (target: Target, more: never) => (await mailbox())[name](target, more);

  return {
    commands,
    view,
    watchRules: rules,
    terminal,
    draftEmail: async (input: unknown) => (await import('./chat/draft-tool')).draftEmail(input, await forms()),
    restoreForm: async (panel: vscode.WebviewPanel, state: unknown) => (await composers()).restore(panel, state),
    async taskTerminal(task: vscode.Task, definition: vscode.TaskDefinition) {
      const { mailTask } = await import('./tasks/mail-task');
      return mailTask({ mailer: await taskMailer(), notices, composers }, task, definition);
    },
    async userAccount(caller: Extension | undefined) {
      const { UserAccount } = await import('../office/user-account');
      return new UserAccount(postOffice, consent, settingsFor(folderOf()?.toString()), caller);
    },
    async stop() {
      await Promise.allSettled([composers.ifLoaded()?.then(forms => forms.saveAll()), postOffice.close()]);
    },
  };
}

function lazily<T>(build: () => Promise<T>) {
  let built: Promise<T> | undefined;
  return Object.assign(() => (built ??= build()), { ifLoaded: () => built });
}
