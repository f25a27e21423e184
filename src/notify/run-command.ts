import { execFile, spawn, type ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import type { Writable } from 'node:stream';
import { secretsIn } from './clean-output';
import { OutputDigest, type Output } from './output-digest';

/** A daemon that the command left behind may hold its output open for ever. */
const QUIET_AFTER_EXIT = 1000;
const GRACE_BEFORE_KILL = 2000;

export interface CommandOptions {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  /** Where its output is shown as it comes. */
  readonly stdout: Writable;
  readonly stderr: Writable;
  /** `inherit` shares this process's input and terminal. `pipe` makes it lead a process group, for `stopTree`. */
  readonly stdin: 'inherit' | 'pipe';
}

export interface Finished {
  /** As a shell gives it: 128 plus the number of a fatal signal, 127 if the program is not found. */
  readonly exitCode: number;
  readonly seconds: number;
  readonly output: Output;
}

/** Runs a program with its arguments, or a command line through the shell, and digests its output. */
export function runCommand(command: string | readonly string[], options: CommandOptions) {
  const { cwd, env, stdin } = options;
  const started = performance.now();
  const digest = new OutputDigest(secretsIn(env));
  const [file = '', ...args] = typeof command === 'string' ? [command] : platformCommand(command);
  const shell = typeof command === 'string' || process.platform === 'win32';
  const detached = stdin === 'pipe' && process.platform !== 'win32';
  const child = spawn(file, args, { cwd, env, shell, detached, stdio: [stdin, 'pipe', 'pipe'], windowsHide: true });

  let heardAt = 0;
  const pipes = (['stdout', 'stderr'] as const).flatMap(name => {
    const source = child[name]?.on('data', digest.channel()).on('data', () => (heardAt = Date.now()));
    // When our reader has gone, as `head` does, the command should find that out too.
    source?.pipe(options[name], { end: false }).on('error', () => source.destroy());
    return source ?? [];
  });
  child.stdin?.on('error', () => undefined);

  const finished = new Promise<Finished>(resolve => {
    let watch: NodeJS.Timeout | undefined;
    const finish = (exitCode: number, seconds = (performance.now() - started) / 1000) => {
      clearInterval(watch);
      resolve({ exitCode, seconds, output: digest.finish() });
    };
    child.once('error', (error: NodeJS.ErrnoException) => {
      if (child.pid !== undefined) return;
      const text = `Could not run ${file} in ${cwd}: ${error.code === 'ENOENT' ? 'not found' : error.code}\n`;
      options.stderr.write(text);
      digest.channel()(Buffer.from(text));
      finish(error.code === 'ENOENT' ? 127 : 126);
    });
    child.once('exit', (code, signal) => {
      const seconds = (performance.now() - started) / 1000;
      const quiet = () => Date.now() - heardAt >= QUIET_AFTER_EXIT && pipes.every(pipe => pipe.readableLength === 0);
      watch = setInterval(() => quiet() && pipes.forEach(pipe => pipe.destroy()), QUIET_AFTER_EXIT);
      child.once('close', () => finish(code ?? 128 + (signal ? constants.signals[signal] : 0), seconds));
    });
  });
  return { child, finished };
}

/** Ends a command that leads a process group, and all that it started. */
export function stopTree({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  if (process.platform === 'win32')
    return void execFile('taskkill', ['/pid', String(pid), '/T', '/F'], () => undefined);
  const signalGroup = (signal: NodeJS.Signals) => {
    try {
      return process.kill(-pid, signal);
    } catch {
      return false; // All of it has ended.
    }
  };
  if (signalGroup('SIGTERM')) setTimeout(signalGroup, GRACE_BEFORE_KILL, 'SIGKILL');
}

/** Windows runs `npm` and its like only through cmd.exe, so there each argument is quoted for both parsers. */
function platformCommand([program = '', ...args]: readonly string[]): string[] {
  if (process.platform !== 'win32') return [program, ...args];
  const forProgram = (word: string) =>
    `"${word.replace(/(\\*)("|$)/g, (_, slashes: string, quote: string) => slashes + slashes + quote + quote)}"`;
  const forShell = (word: string) => word.replace(/[()%!^"<>&| ]/g, '^$&');
  return [[forShell(program), ...args.map(forProgram).map(forShell)].join(' ')];
}
