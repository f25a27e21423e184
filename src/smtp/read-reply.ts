import type { Readable } from 'node:stream';
import { LineReader } from '../net/line-reader';
import { NetError } from '../net/net-error';
import { SMTPReply } from './reply';
import { SMTPError } from './smtp-error';

/** RFC 5321 allows 512 bytes and RFC 4954 12,288 for a challenge; real servers overstep the first. */
const MAX_REPLY_LINE = 16_384;
const MAX_REPLY_LINES = 256;

/** Reads one reply and nothing after it. Null if the source ends first. */
export async function readReply(source: Readable): Promise<SMTPReply | null> {
  const reader = new LineReader(source, MAX_REPLY_LINE);
  const lines: string[] = [];
  while (lines.length < MAX_REPLY_LINES) {
    const line = await reader.readLine().catch(explainOverflow);
    if (line === null) return null;
    // A server's words end up in terminals and logs, where control characters would act.
    const printable = line.replace(/\p{Cc}/gu, ' ');
    const match = /^([2-5]\d\d)(?:([ -])(.*))?$/s.exec(printable);
    if (!match) throw new SMTPError('protocol', `The server does not speak SMTP. It said: ${printable.slice(0, 80)}`);
    lines.push((match[3] ?? '').trimEnd());
    if (match[2] !== '-') return new SMTPReply(Number(match[1]), lines);
  }
  throw new SMTPError('protocol', `The server sent a reply of more than ${MAX_REPLY_LINES} lines.`);
}

function explainOverflow(error: unknown): never {
  if (!(error instanceof NetError) || error.fault !== 'overflow') throw error;
  throw new SMTPError('protocol', `The server sent a reply line of more than ${MAX_REPLY_LINE} bytes.`);
}
