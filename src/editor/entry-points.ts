// Every way into the extension. Activation runs only this; each feature's code is read on its first use.
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import type { MailboxView, Node } from './mailbox/view';
import type { Services } from './services';
import { noteStart } from './tasks/start-times';

type Command = (services: Services, ...args: never[]) => unknown;

const reportError = async (error: unknown) => (await import('./notifications')).reportError(error);
const accounts = () => import('./accounts/commands');
const mailbox = () => import('./mailbox/commands');

const COMMANDS: Record<string, () => Promise<Command>> = {
  sendEmail: async () => (await import('./sources/prefill')).sendEmail,
  sendSelection: async () => (await import('./sources/selection')).sendSelection,
  sendFile: async () => (await import('./sources/files')).sendFile,
  attachFiles: async () => (await import('./sources/files')).attachFiles,
  sendChanges: async () => (await import('./sources/changes')).sendChanges,
  setUpAccount: async () => (await import('./accounts/set-up')).setUpAccount,
  setPassword: async () => (await accounts()).setPassword,
  testConnection: async () => (await accounts()).testConnection,
  forgetAccount: async () => (await accounts()).forgetAccount,
  resetPermissions: async () => (await accounts()).resetPermissions,
  showLog: async () => (await accounts()).showLog,
  notifyWhenTaskEnds: async () => (await import('./tasks/notify-when')).notifyWhenTaskEnds,
  startLocalInbox: async () => (await mailbox()).startLocalInbox,
  stopLocalInbox: async () => (await mailbox()).stopLocalInbox,
  ...Object.fromEntries(
    (['open', 'edit', 'retry', 'cancel', 'markAsSent', 'remove', 'followUp', 'saveAs', 'showMore'] as const).map(
      name => [`message.${name}`, async () => (await mailbox())[name]],
    ),
  ),
};

/** Another window may queue mail and then close. */
const OUTBOX_CHECK_INTERVAL = 30_000;

export function registerEntryPoints(context: vscode.ExtensionContext, services: () => Promise<Services>): void {
  const run = (load: () => Promise<Command>, ...args: never[]) =>
    Promise.all([load(), services()])
      .then(([command, loaded]) => command(loaded, ...args))
      .catch(reportError);

  const startBackgroundWork = async () => {
    const settings = vscode.workspace.getConfiguration('sendoff');
    const waiting = await fs.readdir(path.join(context.globalStorageUri.fsPath, 'store', 'outbox')).catch(() => []);
    if (waiting.length > 0 || settings.get('localInbox.port')) await services();
    if (hasRules()) await (await services()).rules();
  };
  const check = () => void startBackgroundWork().catch(reportError);
  const timer = setInterval(check, OUTBOX_CHECK_INTERVAL);
  check();

  context.subscriptions.push(
    { dispose: () => clearInterval(timer) },
    ...Object.entries(COMMANDS).map(([name, load]) =>
      vscode.commands.registerCommand(`sendoff.${name}`, (...args: never[]) => run(load, ...args)),
    ),
    vscode.workspace.onDidChangeConfiguration(event => event.affectsConfiguration('sendoff') && check()),
    vscode.workspace.onDidGrantWorkspaceTrust(check),
    vscode.tasks.onDidStartTask(noteStart),
    vscode.tasks.registerTaskProvider('sendoff', {
      provideTasks: () => [],
      resolveTask: task => resolveTask(task, services),
    }),
    vscode.window.registerWebviewPanelSerializer('sendoff.form', {
      deserializeWebviewPanel: async (panel, state: unknown) => (await services()).composers.restore(panel, state),
    }),
    ...registerView(services),
  );
}

function hasRules(): boolean {
  const scopes = [undefined, ...(vscode.workspace.workspaceFolders ?? [])];
  return scopes.some(
    scope => JSON.stringify(vscode.workspace.getConfiguration('sendoff', scope).get('notify', [])) !== '[]',
  );
}

function resolveTask(task: vscode.Task, services: () => Promise<Services>): vscode.Task {
  const execution = new vscode.CustomExecution(async definition => {
    const { mailTask } = await import('./tasks/mail-task');
    return mailTask(services, task, definition);
  });
  return new vscode.Task(task.definition, task.scope ?? vscode.TaskScope.Workspace, task.name, 'sendoff', execution);
}

function registerView(services: () => Promise<Services>): vscode.Disposable[] {
  const changed = new vscode.EventEmitter<void>();
  let view: Promise<MailboxView> | undefined;
  const load = async () => {
    const loaded = await (await services()).view();
    loaded.onDidChange(() => changed.fire());
    return loaded;
  };
  const provider: vscode.TreeDataProvider<Node> = {
    onDidChangeTreeData: changed.event,
    getChildren: async parent => (await (view ??= load())).children(parent),
    getTreeItem: node => node.item,
  };
  return [changed, vscode.window.createTreeView('sendoff.mail', { treeDataProvider: provider })];
}
