import type * as vscode from 'vscode';

const startTimes = new WeakMap<vscode.TaskExecution, number>();
const activatedAt = Date.now();

/** Always on, since the user may ask to hear of a task that is already running. */
export function noteStart({ execution }: vscode.TaskStartEvent): void {
  startTimes.set(execution, Date.now());
}

/** For a task that started before the extension did, this is the latest that it can be. */
export const startOf = (execution: vscode.TaskExecution): number => startTimes.get(execution) ?? activatedAt;
