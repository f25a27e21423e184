import { exec, execFile, type ExecFileException } from 'node:child_process';
import os from 'node:os';
import { cancelled, MailError } from '../mail/mail-error';

/** Time to unlock a password manager. */
const TIMEOUT = 120_000;

/** Runs a password or token command, as msmtp's `passwordeval` does, and returns the first line that it prints. */
export function runSecretCommand(command: string | readonly string[], signal?: AbortSignal): Promise<string> {
  return new Promise((resolve, reject) => {
    const done = (error: ExecFileException | null, stdout: string) => {
      const secret = stdout.replace(/^\ufeff/, '').split(/\r?\n/, 1)[0];
      if (!error && secret) return resolve(secret);
      // Neither the command nor its output is repeated: either may hold the secret.
      const fault = !error
        ? 'printed nothing'
        : error.killed
          ? 'did not finish'
          : `failed (${error.code ?? error.signal})`;
      reject(
        signal?.aborted
          ? cancelled()
          : new MailError('auth', `The password or token command ${fault}. Run it in a terminal to see why.`),
      );
    };
    // In the home folder, so that no repository can supply a program or script of that name.
    const options = { cwd: os.homedir(), timeout: TIMEOUT, windowsHide: true, signal };
    const child =
      typeof command === 'string'
        ? exec(command, options, done)
        : execFile(command[0] ?? '', command.slice(1), options, done);
    child.stdin?.end();
  });
}
