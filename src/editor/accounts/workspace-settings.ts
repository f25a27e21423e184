import os from 'node:os';
import * as vscode from 'vscode';
import { readProfile } from '../../accounts/read-profile';
import { accountNames, LAYERED_SETTINGS, type Layer, type Settings } from '../../accounts/settings';
import type { Profile } from '../../accounts/profile';

/** The settings of one folder, read afresh each time, so that a change applies at once. */
export function readSettings(folder: vscode.Uri | undefined): Settings {
  const configuration = vscode.workspace.getConfiguration('sendoff', folder);
  const user: Record<string, unknown> = {};
  const workspace: Record<string, unknown> = {};
  for (const name of LAYERED_SETTINGS) {
    const { globalValue, workspaceValue, workspaceFolderValue } = configuration.inspect(name) ?? {};
    user[name] = globalValue;
    const bothAreMaps = isMap(workspaceValue) && isMap(workspaceFolderValue);
    workspace[name] = bothAreMaps
      ? { ...workspaceValue, ...workspaceFolderValue }
      : (workspaceFolderValue ?? workspaceValue);
  }
  return { user, workspace: vscode.workspace.isTrusted ? workspace : {}, folder: folder?.fsPath };
}

const isMap = (value: unknown): value is Layer => typeof value === 'object' && value !== null && !Array.isArray(value);

/** The workspace folder of that resource, else of the active editor, else the first. */
export function folderOf(resource = vscode.window.activeTextEditor?.document.uri): vscode.Uri | undefined {
  return ((resource && vscode.workspace.getWorkspaceFolder(resource)) ?? vscode.workspace.workspaceFolders?.[0])?.uri;
}

/** Where git may be asked. A repository's own configuration can name programs to run, so not in Restricted Mode. */
export function gitFolder(folder: vscode.Uri | undefined): string {
  return folder?.scheme === 'file' && vscode.workspace.isTrusted ? folder.fsPath : os.homedir();
}

/** The narrowest place in the workspace that a setting for a folder can be saved to. */
export function workspaceTarget(): vscode.ConfigurationTarget {
  return vscode.workspace.workspaceFile
    ? vscode.ConfigurationTarget.WorkspaceFolder
    : vscode.ConfigurationTarget.Workspace;
}

export function describeServer({ account }: Pick<Profile, 'account'>): string {
  const names: Record<string, string> = {
    smtp: `${account.host}:${account.port}`,
    local: 'Local Inbox',
    graph: 'Microsoft Graph',
  };
  return names[account.adapter] ?? account.adapter;
}

/** Asks only if there are several. */
export async function pickProfile(title: string, folder = folderOf()): Promise<Profile | undefined> {
  const settings = readSettings(folder);
  const items = accountNames(settings).map(name => ({ label: name || 'Default account', name }));
  const chosen = items.length > 1 ? await vscode.window.showQuickPick(items, { title }) : items[0];
  return chosen && readProfile(settings, chosen.name);
}
