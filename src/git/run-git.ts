import { execFile } from 'node:child_process';

const MAX_OUTPUT = 256 * 1024 * 1024;

interface GitOptions {
  readonly input?: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** What git prints, byte for byte. */
export function git(cwd: string, args: readonly string[], { input, env }: GitOptions = {}): Promise<Buffer> {
  const settings = ['--literal-pathspecs', '-c', 'core.quotePath=false', '-c', 'log.showSignature=false'];
  const options = {
    cwd,
    env: { ...process.env, GIT_OPTIONAL_LOCKS: '0', ...env },
    maxBuffer: MAX_OUTPUT,
    windowsHide: true,
  };
  return new Promise((resolve, reject) => {
    const child = execFile(
      'git',
      [...settings, ...args],
      { ...options, encoding: 'buffer' },
      (error, stdout, stderr) => {
        if (error)
          reject(new Error(`git ${args[0]} failed: ${stderr.toString().trim() || error.message}`, { cause: error }));
        else resolve(stdout);
      },
    );
    // Git may end without reading its input; its exit code says why.
    child.stdin?.on('error', () => undefined).end(input);
  });
}

/** For facts that are nice to have: undefined where there is no git, no repository or no answer. */
export async function askGit(cwd: string, args: readonly string[], options?: GitOptions): Promise<string | undefined> {
  const output = await git(cwd, args, options).catch(() => undefined);
  return output?.toString().trimEnd() || undefined;
}
