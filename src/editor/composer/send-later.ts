import * as vscode from 'vscode';
import { readSendTime, usualSendTimes } from '../../draft/send-time';
import { formatTime } from '../../office/wording';

const CAVEAT = 'The editor must be running then. Otherwise the message goes when it next starts.';

export async function pickSendTime(): Promise<number | undefined> {
  const usual = usualSendTimes(new Date()).map(({ label, time }) => ({
    label,
    description: formatTime(time, vscode.env.language),
    time,
  }));
  const other = { label: 'Another Time…', time: undefined };
  const picked = await vscode.window.showQuickPick([...usual, other], { title: 'Send Later', placeHolder: CAVEAT });
  if (picked !== other) return picked?.time;
  const read = (text: string) => readSendTime(text, new Date());
  const typed = await vscode.window.showInputBox({
    title: 'Send Later',
    prompt: CAVEAT,
    placeHolder: '17:30, 2030-01-31 09:00, or in 20 min',
    validateInput: text =>
      read(text) ? undefined : 'Type a time to come, such as 17:30, 2030-01-31 09:00, or in 20 min.',
  });
  return typed === undefined ? undefined : read(typed);
}
