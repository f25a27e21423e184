import * as vscode from 'vscode';
import { TerminalCounter, type TerminalNeeds } from '../../office/terminal-counter';
import { answerCall } from '../../relay/answer';
import type { OnCall } from '../../relay/channel';
import { folderOf } from '../workspace';

export function takeCalls(needs: Omit<TerminalNeeds, 'folderAt'>): OnCall {
  const counter = new TerminalCounter({ ...needs, folderAt: cwd => folderOf(vscode.Uri.file(cwd))?.toString() });
  return line => answerCall(line, counter);
}
