// The task type `sendoff`.
import path from 'node:path';
import { finished as flushed } from 'node:stream/promises';
import type * as vscode from 'vscode';
import { asMailError, messageOf } from '../../mail/mail-error';
import { readTaskDefinition, type TaskDefinition } from '../../notify/definitions';
import { runCommand, stopTree, type Finished } from '../../notify/run-command';
import { describeRun, type TaskRun } from '../../notify/task-mail';
import { isDue } from '../../notify/trigger';
import type { Notices } from '../../office/notices';
import { draftFor } from '../../office/task-draft';
import type { TaskMailer, TaskPlace } from '../../office/task-mailer';
import { describeAttempt } from '../../office/wording';
import type { Composers } from '../composer/composers';
import { fail } from '../notifications';
import { uriOf } from '../workspace';
import { placeOf } from './task-place';
import { TaskTerminal } from './task-terminal';

const FAILED = 1;

interface Needs {
  readonly mailer: TaskMailer;
  readonly notices: Notices;
  readonly composers: () => Promise<Composers>;
}

/** `resolved` is the definition with the editor's variables and inputs filled in. */
export function mailTask(needs: Needs, task: vscode.Task, resolved: vscode.TaskDefinition): TaskTerminal {
  const place = placeOf(task);
  return new TaskTerminal(async terminal => {
    let exitCode: number | undefined;
    try {
      const definition = readTaskDefinition(resolved, place.name);
      const run = await describeRun(place.name, place.cwd);
      if (terminal.signal.aborted) return FAILED;
      if (!definition.command) return (await mail(needs, terminal, place, definition, run)) ? 0 : FAILED;

      const finished = await execute(definition.command, definition, place, terminal);
      exitCode = finished.exitCode;
      if (terminal.signal.aborted) return exitCode;
      const result = { ...finished, failedBefore: needs.mailer.swapLastResult(place, exitCode) };
      if (isDue(definition.on ?? 'always', definition.minSeconds, result))
        await mail(needs, terminal, place, definition, { ...run, result });
    } catch (error) {
      terminal.say(`Sendoff: ${messageOf(error)}`);
      // The terminal may be hidden, and with a command, the exit code does not tell of the mail.
      if (asMailError(error)?.kind !== 'cancelled') void fail(`"${place.name}" sent no mail. ${messageOf(error)}`);
    }
    return exitCode ?? FAILED;
  });
}

async function execute(
  command: string,
  { args, cwd = '', env }: TaskDefinition,
  place: TaskPlace,
  terminal: TaskTerminal,
): Promise<Finished> {
  const outputs = { stdout: terminal.output(), stderr: terminal.output() };
  const options = {
    ...outputs,
    cwd: path.resolve(place.cwd, cwd),
    env: { ...process.env, ...env },
    stdin: 'pipe',
  } as const;
  // With `args` there is no shell, so a variable's value cannot become a command.
  const { child, finished } = runCommand(args.length > 0 ? [command, ...args] : command, options);
  const stop = () => stopTree(child);
  terminal.input = child.stdin;
  terminal.signal.addEventListener('abort', stop);
  const result = await finished;
  terminal.signal.removeEventListener('abort', stop);
  await Promise.all(Object.values(outputs).map(output => flushed(output.end())));
  return result;
}

/** Whether the mail went. */
async function mail(
  { mailer, notices, composers }: Needs,
  terminal: TaskTerminal,
  place: TaskPlace,
  definition: TaskDefinition,
  run: TaskRun,
): Promise<boolean> {
  const draft = await draftFor(
    definition,
    run,
    run.result && (pattern => terminal.say(`Sendoff: no file matches "${pattern}".`)),
  );
  if (definition.review) {
    await (await composers()).open(draft, { folder: uriOf(place.folder) });
    terminal.say('Sendoff: the message is open for review. Nothing is sent until you press Send.');
    return true;
  }
  const attempt = await mailer.send(place, definition, draft, terminal.signal);
  terminal.say(
    `Sendoff: ${attempt ? describeAttempt(attempt, notices.language) : 'not sent, because this task has mailed too often. Try again in a few minutes.'}`,
  );
  if (attempt?.error && attempt.error.kind !== 'cancelled') notices.announce(attempt);
  return attempt?.receipt !== undefined;
}
