import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import { findFiles } from '../../draft/find-files';
import { imagesOf } from '../../draft/preview';
import { readProfile } from '../../accounts/read-profile';
import { readGroups } from '../../accounts/settings';
import { RECIPIENT_FIELDS, type Draft } from '../../draft/draft';
import { MailError } from '../../mail/mail-error';
import type { Profile } from '../../accounts/profile';
import { expandGroups } from '../../message/groups';
import { readTextFile } from '../../message/decode-text';
import type { Rule, TaskDefinition } from '../../notify/definitions';
import { MAX_MAILS, RateLimit, WINDOW_MINUTES } from '../../notify/rate-limit';
import { taskMail, type TaskRun } from '../../notify/task-mail';
import { requirePlaceholders } from '../../notify/template';
import type { Attempt } from '../../store/dispatcher';
import { describeServer, readSettings } from '../accounts/workspace-settings';
import { ask, warn } from '../notifications';
import type { Services } from '../services';

export type MailFields = Omit<Rule, 'task' | 'on'> & Partial<Pick<TaskDefinition, 'bodyFile' | 'encoding'>>;

export interface TaskPlace {
  readonly name: string;
  readonly folder: vscode.Uri | undefined;
  readonly cwd: string;
}

const rateLimit = new RateLimit();

export function placeOf({ name, scope }: vscode.Task): TaskPlace {
  const folder = (typeof scope === 'object' ? scope : vscode.workspace.workspaceFolders?.[0])?.uri;
  return { name, folder, cwd: folder?.fsPath ?? os.homedir() };
}

/** Notes this run's result, and says whether the one before it failed. */
export function swapLastResult({ context }: Services, { name, cwd }: TaskPlace, exitCode: number): boolean {
  const key = `failed ${JSON.stringify([cwd, name])}`;
  const failedBefore = context.workspaceState.get(key, false);
  void context.workspaceState.update(key, exitCode !== 0 || undefined);
  return failedBefore;
}

/** After a command, a file that it failed to make must not hold back the news: `onMissing` hears of it instead. */
export async function draftFor(
  fields: MailFields,
  run: TaskRun,
  onMissing?: (pattern: string) => void,
): Promise<Draft> {
  const { to, cc, bcc, subject, account, attachLog, encoding } = fields;
  const bodyFile = fields.bodyFile && path.resolve(run.folder, fields.bodyFile);
  const body = bodyFile ? await readTextFile(bodyFile, encoding) : fields.body;
  if (bodyFile) requirePlaceholders(body ?? '', `"bodyFile" (${fields.bodyFile})`, run.result !== undefined);
  const markdown = fields.markdown ?? /\.(md|markdown)$/i.test(bodyFile ?? '');
  const attachments = (await findFiles(fields.attachments, run.folder, onMissing)).map(file => ({ path: file }));
  // Images only where the task's author wrote the Markdown; the default report has none.
  const baseDir = markdown && body !== undefined ? (bodyFile ? path.dirname(bodyFile) : run.folder) : undefined;
  return taskMail(
    { to, cc, bcc, subject, account, attachLog, body, attachments, baseDir, format: markdown ? 'markdown' : 'text' },
    run,
  );
}

/** Sends a task's mail through the outbox, if the user allows it. Undefined if the rate limit held it back. */
export async function sendTaskMail(
  services: Services,
  place: TaskPlace,
  fields: MailFields,
  draft: Draft,
  signal?: AbortSignal,
): Promise<Attempt | undefined> {
  const { postOffice, permissions } = services;
  const { name, folder } = place;
  if (!vscode.workspace.isTrusted)
    throw new MailError('config', 'Tasks send no mail in Restricted Mode. Trust the workspace first.');
  const profile = readProfile(readSettings(folder), draft.account);
  const { envelope } = await postOffice.render(draft, profile, folder);

  const verdict = rateLimit.take(JSON.stringify([place.cwd, name, envelope.recipients]));
  if (verdict === 'notice')
    void warn(
      `"${name}" has mailed ${MAX_MAILS} times in ${WINDOW_MINUTES} minutes. Its mail is held back until it runs less often.`,
    );
  if (verdict !== 'allowed') return undefined;

  const terms = await termsOf(place, fields, draft, profile);
  if (!permissions.has('workspace', [name, terms])) {
    const detail = `${terms.join('\n')}\n\nYou will be asked again if any of this changes.`;
    if (!(await ask(`Let the task "${name}" send mail as you?`, detail, 'Allow'))) {
      throw new MailError('cancelled', `The mail for "${name}" was not allowed, so nothing was sent.`);
    }
    await permissions.grant('workspace', [name, terms]);
  }
  return postOffice.send(
    draft,
    folder,
    async stored => ({ message: await postOffice.render(stored, profile, folder), profile }),
    { signal },
  );
}

/** For a rule that the user has just made, and so need not be asked about. */
export async function allowInAdvance({ permissions }: Services, place: TaskPlace, fields: MailFields): Promise<void> {
  const draft = await draftFor(fields, { task: place.name, folder: place.cwd });
  const terms = await termsOf(place, fields, draft, readProfile(readSettings(place.folder), draft.account));
  await permissions.grant('workspace', [place.name, terms]);
}

/** All that the user agrees to, in the words that they are shown: who gets it, which files leave, and by what road. */
async function termsOf(
  { folder, cwd }: TaskPlace,
  fields: MailFields,
  draft: Draft,
  profile: Profile,
): Promise<string[]> {
  const groups = readGroups(readSettings(folder));
  const files = [...draft.attachments, ...(await imagesOf(draft))].map(async file =>
    'path' in file ? shown(file.path, cwd) : file.filename,
  );
  const labels = { to: 'To', cc: 'Cc', bcc: 'Bcc' };
  const { from, replyTo } = profile.account;
  const lines = [
    ...RECIPIENT_FIELDS.map(field => [labels[field], expandGroups(draft[field], groups).join(', ')]),
    ['Attachments', (await Promise.all(files)).join(', ') || 'none'],
    ['Text from', fields.bodyFile && (await shown(path.resolve(cwd, fields.bodyFile), cwd))],
    ['From', from],
    ['Reply-To', replyTo],
    ['Through', describeServer(profile)],
  ];
  return lines.flatMap(([label, value]) => (value ? `${label}: ${value.replace(/\p{Cc}/gu, ' ')}` : []));
}

/** By its real path, so that a link in the repository cannot pass off a file from outside it. */
async function shown(file: string, cwd: string): Promise<string> {
  const [real, root] = await Promise.all([fs.realpath(file), fs.realpath(cwd)]);
  return real.startsWith(root + path.sep) ? path.relative(root, real) : real;
}
