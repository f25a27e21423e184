import * as vscode from 'vscode';
import { secretsIn } from '../../notify/clean-output';
import { OutputDigest, type Output } from '../../notify/output-digest';

/** Older editors report no execution in a new terminal, and lose lines in a reused one without saying so. */
const FIRST_WHOLE_RELEASE = [1, 139] as const;
/** The terminal's end and the task's are separate events, and the first does not always come. */
const WAIT_FOR_END = 3000;

interface Capture {
  readonly processId: Thenable<number | undefined>;
  readonly output: Promise<Output | undefined>;
  end(exitCode: number | undefined): void;
  exitCode?: number;
}

/**
 * The output of tasks that Sendoff does not run, through the terminal's shell integration. The editor names a terminal,
 * not a task, so the two are matched by process id; in any doubt, there is no output.
 */
export class TaskOutputs implements vscode.Disposable {
  readonly #captures = new Map<vscode.TerminalShellExecution, Capture>();
  readonly #processes = new WeakMap<vscode.TaskExecution, number>();
  readonly #listeners: vscode.Disposable;

  /** `isWanted` says whether a task is running that some rule may report on. */
  constructor(isWanted: () => boolean) {
    const [major = 0, minor = 0] = vscode.version.split('.').map(Number);
    const isWhole = major > FIRST_WHOLE_RELEASE[0] || minor >= FIRST_WHOLE_RELEASE[1];
    this.#listeners = vscode.Disposable.from(
      vscode.tasks.onDidStartTaskProcess(({ execution, processId }) => this.#processes.set(execution, processId)),
      vscode.window.onDidStartTerminalShellExecution(event => isWhole && isWanted() && this.#capture(event)),
      vscode.window.onDidEndTerminalShellExecution(({ execution, exitCode }) => {
        this.#captures.get(execution)?.end(exitCode);
        setTimeout(() => this.#captures.delete(execution), WAIT_FOR_END);
      }),
    );
  }

  async of(execution: vscode.TaskExecution, exitCode: number): Promise<Output | undefined> {
    const processId = this.#processes.get(execution);
    const captures = [...this.#captures.values()];
    const ids = await Promise.all(captures.map(capture => capture.processId));
    const [own, second] = captures.filter((_, index) => processId !== undefined && ids[index] === processId);
    if (!own || second) return undefined;
    const timer = setTimeout(() => own.end(undefined), WAIT_FOR_END);
    const output = await own.output.finally(() => clearTimeout(timer));
    return own.exitCode === exitCode ? output : undefined;
  }

  dispose(): void {
    this.#listeners.dispose();
  }

  #capture({ terminal, execution }: vscode.TerminalShellExecutionStartEvent): void {
    const digest = new OutputDigest(secretsIn(process.env));
    const write = digest.channel();
    const read = async () => {
      for await (const text of execution.read()) write(Buffer.from(text));
      return digest.finish();
    };
    const reading = read().catch(() => undefined);
    let end!: (exitCode: number | undefined) => void;
    const ended = new Promise<number | undefined>(resolve => (end = resolve));
    const capture: Capture = {
      processId: terminal.processId,
      end,
      output: ended.then(code => ((capture.exitCode = code) === undefined ? undefined : reading)),
    };
    this.#captures.set(execution, capture);
  }
}
