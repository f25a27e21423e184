import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { phrase } from '../../message/explanation';
import { fileReason, InputError } from '../../message/input-error';
import { FromNetASCIIOutputStream } from '../../net/netascii';
import type { ResolvedAccount } from '../account';
import type { MailAdapter } from '../adapter';
import type { Envelope } from '../email-message';
import { cancelled, field, MailError, unknownOutcome, type MailErrorKind } from '../mail-error';

const USUAL_PATHS = ['/usr/sbin', '/usr/lib'];
const MAX_OUTPUT = 4096;
/** The program reports no progress, so all of its run gets the time that a server's verdict does. */
const RUN_TIMEOUT_FACTOR = 20;

/** sysexits.h. With EX_IOERR (74), EX_PROTOCOL (76) or a signal, it may have failed after handing the message on. */
const EXIT_KINDS: Record<number, MailErrorKind> = { 64: 'config', 68: 'connection', 77: 'auth', 78: 'config' };
const EX_TEMPFAIL = 75;
const UNCLEAR_EXITS = [74, 76];

export const sendmailAdapter: MailAdapter = {
  async send(message, account, { signal, onProgress }) {
    const program = await findProgram(account);
    const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'sendoff-'));
    const spool = path.join(folder, 'message');
    try {
      // Sendmail takes the end of its input for the end of the message. So it is started only once all of the message
      // is in a file: through a pipe, an unreadable attachment or our own crash would send half of it.
      onProgress?.({ stage: 'sending', sent: 0, total: message.size });
      await pipeline(message.stream(), new FromNetASCIIOutputStream(), createWriteStream(spool), { signal }).catch(
        (cause: unknown) => {
          if (signal?.aborted) throw cancelled();
          if (cause instanceof InputError || cause instanceof MailError) throw cause;
          throw new MailError('config', `Could not write to ${folder}: ${fileReason(cause)}. Make room there.`, {
            temporary: true,
            cause,
          });
        },
      );
      onProgress?.({ stage: 'confirming', sent: message.size, total: message.size });
      return { response: await run(program, message.envelope, spool, account, signal) };
    } finally {
      await fs.rm(folder, { recursive: true, force: true });
    }
  },

  async check(account) {
    return `Found ${await findProgram(account)}. Only sending a message shows whether it is set up to deliver.`;
  },
};

async function findProgram({ sendmailPath }: ResolvedAccount): Promise<string> {
  const name = sendmailPath || 'sendmail';
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), ...USUAL_PATHS].filter(folder =>
    path.isAbsolute(folder),
  );
  for (const file of path.basename(name) === name ? folders.map(folder => path.join(folder, name)) : [name]) {
    const runnable = await fs.access(file, fs.constants.X_OK).then(
      () => true,
      () => false,
    );
    if (runnable) return file;
  }
  const problem = `The program "${name}" was not found, or cannot be run.`;
  throw new MailError(
    'config',
    { problem, cure: phrase`Install it, or set ${field('sendmailPath')}.` },
    { setting: 'sendmailPath' },
  );
}

async function run(program: string, envelope: Envelope, spool: string, account: ResolvedAccount, signal?: AbortSignal) {
  const input = await fs.open(spool);
  try {
    if (signal?.aborted) throw cancelled();
    // -i: a line with one dot is text. After --, an address that starts with a dash is no option.
    const child = spawn(program, ['-i', '-f', envelope.sender, '--', ...envelope.recipients], {
      stdio: [input.fd, 'pipe', 'pipe'],
      timeout: account.timeoutSeconds * 1000 * RUN_TIMEOUT_FACTOR,
      killSignal: 'SIGKILL',
      signal,
    });
    let output = '';
    const collect = (chunk: Buffer) => (output = (output + chunk.toString()).slice(-MAX_OUTPUT));
    // Once it is killed, a child of its own may still hold these open.
    child.once('exit', () => child.killed && [child.stdout, child.stderr].map(pipe => pipe?.destroy()));
    child.stdout?.on('data', collect);
    child.stderr?.on('data', collect);
    const [code] = (await once(child, 'close').catch((cause: unknown) => {
      if (child.pid !== undefined) throw unknownOutcome(`${program} had all of it when the send was cancelled.`);
      throw new MailError(
        'config',
        { problem: `Could not run ${program}: ${fileReason(cause)}.`, cure: phrase`Check ${field('sendmailPath')}.` },
        {
          setting: 'sendmailPath',
        },
      );
    })) as [number | null];
    return verdict(program, code, output.replace(/[\s\p{Cc}]+/gu, ' ').trim());
  } finally {
    await input.close();
  }
}

function verdict(program: string, code: number | null, output: string): string {
  if (code === 0) return output || `Accepted by ${program}`;
  const report = `${program} ${code === null ? 'was stopped' : `ended with code ${code}`}${output && ` (${output})`}.`;
  if (code === null || UNCLEAR_EXITS.includes(code)) throw unknownOutcome(report);
  const temporary = code === EX_TEMPFAIL;
  const cure = temporary
    ? 'This is temporary: try again later.'
    : "Check the addresses and that program's own settings.";
  throw new MailError(EXIT_KINDS[code] ?? 'refused', `${report} ${cure}`, { temporary });
}
