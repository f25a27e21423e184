import fs from 'node:fs';
import { createInterface } from 'node:readline';
import tty from 'node:tty';
import { cancelled } from '../mail/mail-error';

/** Asks at the terminal, without echo, even when the message comes through a pipe. Undefined if nobody is there. */
export async function askSecret(question: string): Promise<string | undefined> {
  const input = process.stderr.isTTY ? openTerminal() : undefined;
  if (!input) return undefined;
  // With a terminal for input and no output, readline edits the line and shows none of it.
  const reader = createInterface({ input, terminal: true, historySize: 0 });
  process.stderr.write(question);
  try {
    return await new Promise((resolve, reject) =>
      reader.once('line', resolve).once('close', () => reject(cancelled())),
    );
  } finally {
    reader.close();
    input.destroy();
    process.stderr.write('\n');
  }
}

function openTerminal(): tty.ReadStream | undefined {
  try {
    return new tty.ReadStream(fs.openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  } catch {
    return undefined;
  }
}
