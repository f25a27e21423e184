import { findFiles } from '../draft/find-files';
import { messageOf } from '../mail/mail-error';
import { cleanOutput, secretsIn } from '../notify/clean-output';
import { runCommand, type Finished } from '../notify/run-command';
import { describeRun, taskMail } from '../notify/task-mail';
import { requirePlaceholders } from '../notify/template';
import { isDue } from '../notify/trigger';
import { chooseAccount } from './account';
import { accountFromFlags } from './account-flags';
import { deliver } from './deliver';
import { UsageError } from './exit-code';
import { choiceFlag, flag, parseFlags, text } from './flags';
import { bodyFromFlags, draftFields, SEND_FLAGS } from './message-flags';

const RUN_FLAGS = { ...SEND_FLAGS, on: text, name: text, 'attach-log': flag } as const;

const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
const OTHER_SIGNALS = process.platform === 'win32' ? [] : (['SIGUSR1', 'SIGUSR2'] as const);

/** Runs a command and mails its result. Once it has started, nothing about the mail changes the exit code. */
export async function run(args: readonly string[]): Promise<number> {
  const split = args.indexOf('--');
  const command = split < 0 ? [] : args.slice(split + 1);
  if (!command[0])
    throw new UsageError('There is no command. Put it after --, as in: sendoff run --to ann@example.test -- npm test');
  const flags = parseFlags(args.slice(0, split), RUN_FLAGS);
  const on = choiceFlag('on', flags.on, ['failure', 'success', 'always']) ?? 'always';
  const fields = draftFields(flags);
  accountFromFlags(flags);
  try {
    requirePlaceholders(flags.subject ?? '', '--subject', true);
    requirePlaceholders(flags.body ?? '', '--body', true);
  } catch (error) {
    throw new UsageError(messageOf(error));
  }

  const name = flags.name ?? cleanOutput(command.join(' '), secretsIn(process.env)).join(' ').slice(0, 80);
  const described = await describeRun(name, process.cwd());
  const { stopped, ...finished } = await runInForeground(command);
  const result = { ...finished, failedBefore: false };
  if (stopped || !isDue(on, 0, result)) return result.exitCode;

  try {
    // The command may well be what writes these files, and one that it failed to write must not hold back the news.
    const files = await findFiles(flags.attach ?? [], process.cwd(), pattern =>
      console.error(`sendoff: no file matches "${pattern}"`),
    );
    const body = await bodyFromFlags(flags);
    requirePlaceholders(body ?? '', '--body-file', true);
    const plan = { ...fields, body, attachments: files.map(path => ({ path })), attachLog: flags['attach-log'] };
    await deliver(taskMail(plan, { ...described, result }), await chooseAccount(flags), flags, process.stderr);
  } catch (error) {
    console.error(`sendoff: the mail about this command failed. ${messageOf(error)}`);
  }
  return result.exitCode;
}

async function runInForeground(command: readonly string[]): Promise<Finished & { stopped: boolean }> {
  const { stdout, stderr, env } = process;
  let stopped = false;
  const forward = (signal: NodeJS.Signals) => {
    stopped ||= STOP_SIGNALS.some(stop => stop === signal);
    // A terminal sends its keys' signals to the command as well, and a second one often means "stop without cleaning up".
    if (!(stderr.isTTY && (signal === 'SIGINT' || signal === 'SIGQUIT'))) child.kill(signal);
  };
  const signals = [...STOP_SIGNALS, ...OTHER_SIGNALS];
  for (const signal of signals) process.on(signal, forward);
  const { child, finished } = runCommand(command, { cwd: process.cwd(), env, stdout, stderr, stdin: 'inherit' });
  const result = await finished;
  for (const signal of signals) process.off(signal, forward);
  return { ...result, stopped };
}
