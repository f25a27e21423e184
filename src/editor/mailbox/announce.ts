import * as vscode from 'vscode';
import type { Receipt } from '../../mail/email-message';
import type { Attempt } from '../../store/dispatcher';
import type { Entry } from '../../store/outbox';
import { remediesFor } from '../accounts/remedies';
import { brief, fail, tell, warn } from '../notifications';
import type { Services } from '../services';

const SHOW_OUTBOX = { 'Show Outbox': () => vscode.commands.executeCommand('sendoff.mail.focus') };

export const formatTime = (time: number): string =>
  new Date(time).toLocaleString(vscode.env.language, {
    dateStyle: new Date(time).toDateString() === new Date().toDateString() ? undefined : 'medium',
    timeStyle: 'short',
  });

/** One sentence on where a waiting message stands. */
export function describeEntry({ status, problem, notBefore }: Entry): string {
  if (status === 'uncertain') return problem ?? 'The message may have been sent.';
  if (status === 'failed') return problem ?? 'It was not sent.';
  if (status !== 'queued') return 'Sending…';
  if (problem)
    return `Not sent yet. It is queued in the Outbox, and Sendoff will try again while the editor is running. ${problem}`;
  return `It will be sent at ${formatTime(notBefore)} if the editor is running then, or else when it next starts.`;
}

export function describeAttempt({ entry, receipt, remaining, error }: Attempt): string {
  const subject = `"${entry.subject || '(no subject)'}"`;
  const rest = remaining ? describeEntry(remaining) : error?.message;
  if (!receipt) return `${subject}: ${rest}`;
  const local = entry.profile.account.adapter === 'local';
  const outcome = local
    ? `was caught by Local Inbox, not delivered. Set up an account to send it`
    : `was sent to ${brief(receipt.accepted)}`;
  return `${subject} ${outcome}. ${rest ?? ''}`.trim();
}

/** Local Inbox names the file in its reply. */
export function caughtMessage({ response }: Receipt): { kind: 'inbox'; id: string } {
  return { kind: 'inbox', id: response.slice(response.lastIndexOf(' ') + 1) };
}

/** Tells the user how an attempt ended. */
export function announce(services: Services, attempt: Attempt): void {
  const { entry, receipt, remaining, error } = attempt;
  const text = describeAttempt(attempt);
  const act =
    (command: string, target: object = { kind: 'outbox', id: entry.id }) =>
    () =>
      vscode.commands.executeCommand(`sendoff.message.${command}`, target);
  if (receipt && !remaining && !error) {
    void tell(
      text,
      entry.profile.account.adapter === 'local' ? { 'Open Message': act('open', caughtMessage(receipt)) } : {},
    );
  } else if (remaining?.status === 'failed' && !receipt) {
    void fail(text, {
      ...(error && remediesFor(services, error, entry.profile, act('retry'))),
      Edit: act('edit'),
      ...SHOW_OUTBOX,
    });
  } else {
    void warn(text, SHOW_OUTBOX);
  }
}
