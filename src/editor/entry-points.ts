// Every way into the extension. Activation runs only this; each feature's code is read on its first use.
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import type { MailboxView, Node } from './mailbox/view';
import { noteStart } from './tasks/start-times';
import type { Doors } from './wiring';

const reportError = async (error: unknown) => (await import('./notifications')).reportError(error);

/** Another window may queue mail and then close. */
const OUTBOX_CHECK_INTERVAL = 30_000;

/** Returns the view, which has to exist before its code is read. */
export function registerEntryPoints(
  context: vscode.ExtensionContext,
  doors: () => Promise<Doors>,
): vscode.TreeView<Node> {
  const manifest = context.extension.packageJSON as { contributes: { commands: { command: string }[] } };
  const run = async (id: string, args: never[]) => (await doors()).commands[id.replace('sendoff.', '')]?.(...args);

  const startBackgroundWork = async () => {
    const settings = vscode.workspace.getConfiguration('sendoff');
    const waiting = await fs.readdir(path.join(context.globalStorageUri.fsPath, 'store', 'outbox')).catch(() => []);
    if (waiting.length > 0 || settings.get('localInbox.port')) await doors();
    if (hasRules()) await (await doors()).watchRules();
  };
  const check = () => void startBackgroundWork().catch(reportError);
  const timer = setInterval(check, OUTBOX_CHECK_INTERVAL);
  check();
  const offerCommand = async () =>
    (await import('./terminal/command-on-path')).offerCommand(context, async line =>
      (await (await doors()).terminal())(line),
    );
  setImmediate(() => void offerCommand().catch(reportError));

  context.subscriptions.push(
    { dispose: () => clearInterval(timer) },
    ...manifest.contributes.commands.map(({ command }) =>
      vscode.commands.registerCommand(command, (...args: never[]) => run(command, args).catch(reportError)),
    ),
    vscode.workspace.onDidChangeConfiguration(event => event.affectsConfiguration('sendoff') && check()),
    vscode.workspace.onDidGrantWorkspaceTrust(check),
    vscode.tasks.onDidStartTask(noteStart),
    vscode.tasks.registerTaskProvider('sendoff', {
      provideTasks: () => [],
      resolveTask: task => resolveTask(task, doors),
    }),
    vscode.window.registerWebviewPanelSerializer('sendoff.form', {
      deserializeWebviewPanel: async (panel, state: unknown) => (await doors()).restoreForm(panel, state),
    }),
    vscode.lm.registerTool('sendoff_draft_email', { invoke: async ({ input }) => (await doors()).draftEmail(input) }),
  );
  return registerView(context, doors);
}

function hasRules(): boolean {
  const scopes = [undefined, ...(vscode.workspace.workspaceFolders ?? [])];
  return scopes.some(
    scope => JSON.stringify(vscode.workspace.getConfiguration('sendoff', scope).get('notify', [])) !== '[]',
  );
}

function resolveTask(task: vscode.Task, doors: () => Promise<Doors>): vscode.Task {
  const execution = new vscode.CustomExecution(async definition => (await doors()).taskTerminal(task, definition));
  return new vscode.Task(task.definition, task.scope ?? vscode.TaskScope.Workspace, task.name, 'sendoff', execution);
}

function registerView(context: vscode.ExtensionContext, doors: () => Promise<Doors>): vscode.TreeView<Node> {
  const changed = new vscode.EventEmitter<void>();
  let view: Promise<MailboxView> | undefined;
  const load = async () => {
    const loaded = await (await doors()).view();
    loaded.onDidChange(() => changed.fire());
    return loaded;
  };
  const provider: vscode.TreeDataProvider<Node> = {
    onDidChangeTreeData: changed.event,
    getChildren: async parent => (await (view ??= load())).children(parent),
    getTreeItem: node => node.item,
  };
  const tree = vscode.window.createTreeView('sendoff.mail', { treeDataProvider: provider, canSelectMany: true });
  context.subscriptions.push(changed, tree);
  return tree;
}
