import { createHash } from 'node:crypto';
import path from 'node:path';
import { readHead, type Head } from '../git/repository';
import { newDraft, type Draft } from '../draft/draft';
import { codeBlock, escapeMarkdown } from '../message/markup';
import { maskSecrets } from '../message/secrets';
import type { Output } from './output-digest';
import { fillTemplate, type Placeholder } from './template';
import type { Ending } from './trigger';

export interface TaskRun extends Head {
  readonly task: string;
  readonly folder: string;
  /** Absent for a task that only sends mail. Its `output` is absent where that could not be had for certain. */
  readonly result?: Ending & { readonly output?: Output };
}

/** A draft whose subject and body, where given, are templates. */
export type MailPlan = Partial<Draft> & { readonly attachLog?: boolean };

const NO_OUTPUT =
  'The output is left out: the editor could not hand it over whole. A "sendoff" task with a "command" always includes it.';

/** The branch and commit are read now, so call this as the task starts: they may have changed by its end. */
export async function describeRun(task: string, folder: string): Promise<TaskRun> {
  return { task: maskSecrets(task), folder, ...(await readHead(folder)) };
}

export function taskMail({ attachLog, subject, body, format = 'text', ...plan }: MailPlan, run: TaskRun): Draft {
  const plain = plainValues(run);
  const rich = markdownValues(run, plain);
  // The default report is Markdown, whatever was said about a body that is not there.
  const isReport = body === undefined && run.result !== undefined;
  const values = isReport || format === 'markdown' ? rich : plain;
  const log = attachLog && run.result?.output?.log();
  const thread = `<task.${createHash('sha256').update(`${run.folder}\0${run.task}`).digest('hex').slice(0, 24)}@sendoff.invalid>`;
  return newDraft({
    ...plan,
    subject: fillTemplate(subject ?? `${run.result ? '{{result}}: ' : ''}{{task}} ({{project}})`, name => plain[name]),
    body: fillTemplate(isReport ? '{{report}}' : (body ?? ''), name => values[name]),
    format: isReport ? 'markdown' : format,
    attachments: [...(plan.attachments ?? []), ...(log ? [{ filename: 'output.log', content: log }] : [])],
    headers: {
      // RFC 3834: no out-of-office reply is wanted.
      'Auto-Submitted': 'auto-generated',
      // Mail clients thread by a shared ancestor, even one that they never saw; Outlook goes by the topic.
      References: thread,
      'In-Reply-To': thread,
      'Thread-Topic': `${plain.task} (${plain.project})`,
      ...plan.headers,
    },
  });
}

type Values = Record<Placeholder, string>;

function plainValues({ task, folder, branch = '', commit = '', result }: TaskRun): Values {
  const failed = result?.exitCode !== 0;
  const values = {
    task,
    project: path.basename(folder),
    branch,
    commit,
    result: failed ? 'Failed' : result.failedBefore ? 'Fixed' : 'Passed',
    exitCode: String(result?.exitCode),
    duration: formatDuration(result?.seconds ?? 0),
    errors: failed ? (result?.output?.errors.join('\n') ?? '') : '',
    output: result?.output?.tail ?? NO_OUTPUT,
  };
  return { ...values, report: report(values, result?.output !== undefined, text => text) };
}

function markdownValues({ result }: TaskRun, plain: Values): Values {
  const hasOutput = result?.output !== undefined;
  const block = (text: string) => text && codeBlock(text);
  const values = {
    ...(Object.fromEntries(
      Object.entries(plain).map(([name, text]) => [name, name === 'report' ? '' : escapeMarkdown(text)]),
    ) as Values),
    errors: block(plain.errors),
    output: hasOutput ? block(plain.output) : plain.output,
  };
  return { ...values, report: report(values, hasOutput, text => `**${text}**`) };
}

/** Short lines, the verdict first: it is read on a phone. */
function report(values: Omit<Values, 'report'>, hasOutput: boolean, strong: (text: string) => string): string {
  const { result, task, project, exitCode, duration, branch, commit, errors, output } = values;
  const facts = Object.entries({ 'Exit code': exitCode, Duration: duration, Branch: branch, Commit: commit });
  return [
    `${result === 'Failed' ? '❌' : '✅'} ${strong(result)}: ${task} in ${project}`,
    facts.flatMap(([name, value]) => (value ? `${name}: ${value}` : [])).join('\n'),
    ...(errors ? [strong('First errors'), errors] : []),
    ...(hasOutput && output ? [strong('End of the output'), output] : [output || 'There was no output.']),
  ].join('\n\n');
}

function formatDuration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
