import path from 'node:path';
import type { Draft } from '../draft/draft';
import { findFiles } from '../draft/find-files';
import { readTextFile } from '../message/decode-text';
import type { Rule, TaskDefinition } from '../notify/definitions';
import { taskMail, type TaskRun } from '../notify/task-mail';
import { requirePlaceholders } from '../notify/template';

export type MailFields = Omit<Rule, 'task' | 'on'> & Partial<Pick<TaskDefinition, 'bodyFile' | 'encoding'>>;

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
