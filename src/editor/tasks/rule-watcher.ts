import * as vscode from 'vscode';
import { asMailError, messageOf } from '../../mail/mail-error';
import { readRules, ruleMatches, type Rule } from '../../notify/definitions';
import { describeRun, type TaskRun } from '../../notify/task-mail';
import { isDue, isInterrupt } from '../../notify/trigger';
import type { Notices } from '../../office/notices';
import { draftFor } from '../../office/task-draft';
import type { TaskMailer, TaskPlace } from '../../office/task-mailer';
import { fail, reportError, warn } from '../notifications';
import { uriOf } from '../workspace';
import { secondsSinceStart } from './start-times';
import { TaskOutputs } from './task-output';
import { placeOf } from './task-place';

/** Watches the editor's tasks, and mails their results as the rules say. */
export class RuleWatcher implements vscode.Disposable {
  /** Rules for one run only, by `keyOf` their task. */
  readonly #once = new Map<string, Rule[]>();
  readonly #runs = new WeakMap<vscode.TaskExecution, Promise<TaskRun>>();
  readonly #outputs = new TaskOutputs(() =>
    vscode.tasks.taskExecutions.some(({ task }) => this.#rulesFor(task).length > 0),
  );
  readonly #listeners: vscode.Disposable;
  #reported = new Set<string>();

  constructor(
    private readonly mailer: TaskMailer,
    private readonly notices: Notices,
  ) {
    this.#listeners = vscode.Disposable.from(
      this.#outputs,
      vscode.tasks.onDidStartTask(
        ({ execution }) => this.#rulesFor(execution.task).length > 0 && void this.#runOf(execution),
      ),
      vscode.tasks.onDidEndTaskProcess(event => this.#ended(event).catch(reportError)),
      vscode.workspace.onDidChangeConfiguration(
        event => event.affectsConfiguration('sendoff.notify') && this.#reportMistakes(),
      ),
    );
    this.#reportMistakes();
  }

  addOnce(task: vscode.Task, rule: Rule): void {
    this.#once.set(keyOf(task), [...(this.#once.get(keyOf(task)) ?? []), rule]);
  }

  dispose(): void {
    this.#listeners.dispose();
  }

  #rulesFor(task: vscode.Task): Rule[] {
    // A `sendoff` task says for itself whom it mails.
    if (!vscode.workspace.isTrusted || task.definition.type === 'sendoff') return [];
    const names = [task.name, `${task.source}: ${task.name}`];
    const saved = savedRules(uriOf(placeOf(task).folder)).rules.filter(rule => ruleMatches(rule, names));
    return [...saved, ...(this.#once.get(keyOf(task)) ?? [])];
  }

  #runOf(execution: vscode.TaskExecution): Promise<TaskRun> {
    const { name, cwd } = placeOf(execution.task);
    const run = this.#runs.get(execution) ?? describeRun(name, cwd);
    this.#runs.set(execution, run);
    return run;
  }

  async #ended({ execution, exitCode }: vscode.TaskProcessEndEvent): Promise<void> {
    const rules = this.#rulesFor(execution.task);
    // A task that was terminated has no exit code.
    if (rules.length === 0 || exitCode === undefined || isInterrupt(exitCode)) return;
    this.#once.delete(keyOf(execution.task));
    const place = placeOf(execution.task);
    const ending = {
      exitCode,
      seconds: secondsSinceStart(execution),
      failedBefore: this.mailer.swapLastResult(place, exitCode),
    };
    const due = rules.filter(({ on, minSeconds }) => isDue(on, minSeconds, ending));
    const described = this.#runOf(execution);
    this.#runs.delete(execution);
    if (due.length === 0) return;
    const [run, output] = await Promise.all([described, this.#outputs.of(execution, exitCode)]);
    for (const rule of due) await this.#notify(rule, place, { ...run, result: { ...ending, output } });
  }

  async #notify(rule: Rule, place: TaskPlace, run: TaskRun): Promise<void> {
    try {
      const draft = await draftFor(
        rule,
        run,
        pattern => void warn(`The mail about "${place.name}" lacks "${pattern}": no file matches it.`),
      );
      const attempt = await this.mailer.send(place, rule, draft);
      if (attempt) this.notices.announce(attempt);
    } catch (error) {
      if (asMailError(error)?.kind === 'cancelled') void warn(messageOf(error));
      else void fail(`The mail about "${place.name}" was not sent. ${messageOf(error)}`);
    }
  }

  /** Each once, for as long as it stands. */
  #reportMistakes(): void {
    const folders = vscode.workspace.workspaceFolders?.map(({ uri }) => uri) ?? [undefined];
    const mistakes = new Set(folders.flatMap(folder => savedRules(folder).mistakes));
    const open = {
      'Open Settings': () => vscode.commands.executeCommand('workbench.action.openSettings', 'sendoff.notify'),
    };
    for (const mistake of mistakes) if (!this.#reported.has(mistake)) void fail(mistake, open);
    this.#reported = mistakes;
  }
}

const keyOf = (task: vscode.Task) => JSON.stringify([placeOf(task).cwd, task.name]);

/** The user's rules and the workspace's both apply; the editor alone would let one list hide the other. */
function savedRules(folder: vscode.Uri | undefined): ReturnType<typeof readRules> {
  const { globalValue, workspaceValue, workspaceFolderValue } =
    vscode.workspace.getConfiguration('sendoff', folder).inspect('notify') ?? {};
  const lists = [globalValue, workspaceValue, workspaceFolderValue].map(value => readRules(value ?? []));
  // With one folder, the last two are the same list.
  const rules = new Map(lists.flatMap(list => list.rules).map(rule => [JSON.stringify(rule), rule]));
  return { rules: [...rules.values()], mistakes: lists.flatMap(list => list.mistakes) };
}
