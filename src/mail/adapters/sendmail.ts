import { createWriteStream } from 'node:fs';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { phrase } from '../../message/explanation';
import { fileReason } from '../../message/input-error';
import { FromNetASCIIOutputStream } from '../../net/netascii';
import { VERDICT_TIMEOUT_FACTOR } from '../../smtp/transaction';
import { findProgram } from '../../system/find-program';
import { StartError, startProgram, type Ending } from '../../system/start-program';
import type { ResolvedAccount } from '../account';
import type { MailAdapter } from '../adapter';
import { asMailError, cancelled, field, MailError, unknownOutcome, type MailErrorKind } from '../mail-error';

const USUAL_FOLDERS = ['/usr/sbin', '/usr/lib'];
const MAX_OUTPUT = 4096;

/** sysexits.h, and the shell's codes for a wrapper that could not start the real program. */
const EXIT_KINDS: Record<number, MailErrorKind> = {
  64: 'config',
  68: 'connection',
  77: 'auth',
  78: 'config',
  126: 'config',
  127: 'config',
};
/** EX_OSERR and EX_TEMPFAIL. */
const TEMPORARY_EXITS = [71, 75];
/** With EX_IOERR or EX_PROTOCOL, as after a signal, it may have failed after handing the message on. */
const UNCLEAR_EXITS = [74, 76];

export const sendmailAdapter: MailAdapter = {
  async send(message, account, { signal, onProgress }) {
    const program = programOf(account);
    const { sender, recipients } = message.envelope;
    const cleanUp: (() => Promise<unknown>)[] = [];
    let ending: Ending;
    let output: string;
    try {
      const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'sendoff-'));
      cleanUp.push(() => fs.rm(folder, { recursive: true, force: true }));
      const open = async (name: string, mode: string) => {
        const handle = await fs.open(path.join(folder, name), mode);
        cleanUp.push(() => handle.close());
        return handle;
      };
      // Sendmail takes the end of its input for the end of the message. So it is started only once all of the message
      // is in a file: through a pipe, an unreadable attachment or our own crash would send half of it.
      onProgress?.({ stage: 'sending', sent: 0, total: message.size });
      const spool = createWriteStream(path.join(folder, 'message'));
      await pipeline(message.stream(), new FromNetASCIIOutputStream(), spool, { signal });
      // What it prints goes to a file too. Closing a pipe would kill a child that it left behind to deliver.
      const [input, printed] = [await open('message', 'r'), await open('output', 'w+')];
      onProgress?.({ stage: 'confirming', sent: message.size, total: message.size });
      signal?.throwIfAborted();
      // -i: a line with one dot is text. After --, an address that starts with a dash is no option.
      ending = await startProgram([program, '-i', '-f', sender || '<>', '--', ...recipients], {
        stdio: [input.fd, printed.fd, printed.fd],
        // It reports no progress, so all of its run gets the time that a server's verdict does.
        timeout: account.timeoutSeconds * 1000 * VERDICT_TIMEOUT_FACTOR,
        killSignal: 'SIGKILL',
        signal,
      }).ended;
      output = await lastWords(printed).catch(() => '');
    } catch (error) {
      throw signal?.aborted ? cancelled() : (asMailError(error) ?? neverStarted(error));
    } finally {
      // What is left in the temporary folder does not change what became of the message.
      for (const undo of cleanUp.reverse()) await undo().catch(() => undefined);
    }
    return { response: verdict(program, ending, output) };
  },

  check: account =>
    Promise.resolve(`Found ${programOf(account)}. Only sending a message shows whether it is set up to deliver.`),
};

function programOf({ sendmailPath }: ResolvedAccount): string {
  const name = sendmailPath || 'sendmail';
  const program = findProgram(name, { alsoIn: USUAL_FOLDERS });
  if (program) return program;
  const problem = `The program "${name}" was not found, or cannot be run.`;
  const cure = phrase`Install it, or set ${field('sendmailPath')}.`;
  throw new MailError('config', { problem, cure }, { setting: 'sendmailPath' });
}

function neverStarted(cause: unknown): MailError {
  if (cause instanceof StartError) {
    const cure = phrase`Nothing was sent. Check ${field('sendmailPath')}.`;
    return new MailError('config', { problem: cause.message, cure }, { setting: 'sendmailPath', cause });
  }
  const problem = `Could not put the message in the temporary folder ${os.tmpdir()}: ${fileReason(cause)}.`;
  const cure = 'Nothing was sent. Check that the folder exists and has room.';
  return new MailError('config', { problem, cure }, { temporary: true, cause });
}

async function lastWords(file: fs.FileHandle): Promise<string> {
  const position = Math.max(0, (await file.stat()).size - MAX_OUTPUT);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(MAX_OUTPUT), 0, MAX_OUTPUT, position);
  return buffer
    .toString('utf8', 0, bytesRead)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

function verdict(program: string, { exitCode, killed }: Ending, output: string): string {
  if (exitCode === 0) return output || `Accepted by ${program}`;
  const problem = `${program} ${killed ? 'was stopped' : `ended with code ${exitCode}`}${output && ` (${output})`}.`;
  // A wrapper reports a signal as 128 and its number, and Windows a crash as a very large code. 255 is exit(-1).
  if (killed || (exitCode > 128 && exitCode !== 255) || UNCLEAR_EXITS.includes(exitCode)) throw unknownOutcome(problem);
  const temporary = TEMPORARY_EXITS.includes(exitCode);
  const cure = temporary
    ? 'This is temporary: try again later.'
    : "Check the addresses and that program's own settings.";
  throw new MailError(EXIT_KINDS[exitCode] ?? 'refused', { problem, cure }, { temporary });
}
