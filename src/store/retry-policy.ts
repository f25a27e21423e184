// What becomes of an entry after an attempt.
import type { MailError } from '../mail/mail-error';
import type { Delivery, OutboxRecord } from './records';
import { DAY } from './store';

const FIRST_DELAY = 5000;
const MAX_DELAY = 15 * 60_000;
const MAX_AGE_DAYS = 3;
export const MAX_AGE = MAX_AGE_DAYS * DAY;

type Changes = Partial<OutboxRecord>;

export function afterFailure(entry: OutboxRecord, error: MailError, now: number): Changes {
  if (error.kind === 'unknown-outcome') {
    const leftOut = error.rejected.length > 0 ? refusalsOf(error.rejected) : entry.leftOut;
    return { status: 'uncertain', problem: error.message, leftOut };
  }
  // A partial send fails as a whole when none is accepted, yet some may be refused only for now.
  if (entry.partial && !error.reply?.isClosing() && error.rejected.some(({ reply }) => reply.isNegativeTransient())) {
    return afterRefusals(entry, refusalsOf(error.rejected), now);
  }
  if (!error.temporary) return { status: 'failed', problem: error.message };
  return retryLater(entry, error.message, now, (error.retryAfterSeconds ?? 0) * 1000);
}

/** Undefined when every recipient has been served. */
export function afterDelivery(entry: OutboxRecord, { rejected }: Delivery, now: number): Changes | undefined {
  return rejected.length + entry.refused.length > 0 ? afterRefusals(entry, rejected, now) : undefined;
}

export function refusalsOf(rejected: MailError['rejected']): Delivery['rejected'] {
  return rejected.map(({ address, reply }) => ({
    address,
    reply: reply.toString(),
    // RFC 5321 4.5.3.1.10: older servers say this with a permanent code, though the next transaction would take them.
    temporary: reply.isNegativeTransient() || /^552 (5\.5\.3 |.*too many recipients)/i.test(reply.toString()),
  }));
}

/** The user asks for another try: for all who have not been served, with time to spare. */
export function freshStart({ pending, refused }: OutboxRecord, now: number): Changes {
  const unserved = [...pending, ...refused.map(({ address }) => address)];
  return { pending: unserved, refused: [], attempts: 0, notBefore: now, giveUpAt: now + MAX_AGE };
}

export function expired({ problem }: OutboxRecord): Changes {
  return {
    status: 'failed',
    problem: `It could not be sent within ${MAX_AGE_DAYS} days, so Sendoff stopped trying. ${problem ?? ''}`.trim(),
  };
}

function afterRefusals(entry: OutboxRecord, rejected: Delivery['rejected'], now: number): Changes {
  const waiting = rejected.filter(({ temporary }) => temporary);
  const refused = [...entry.refused, ...rejected.filter(({ temporary }) => !temporary)];
  const problem = `Not sent to ${[...waiting, ...refused].map(({ address, reply }) => `${address} (${reply})`).join(', ')}.`;
  const rest = { pending: waiting.map(({ address }) => address), refused, delivery: undefined };
  return { ...rest, ...(waiting.length > 0 ? retryLater(entry, problem, now) : { status: 'failed', problem }) };
}

function retryLater({ attempts }: OutboxRecord, problem: string, now: number, atLeast = 0): Changes {
  const delay = Math.max(atLeast, Math.min(MAX_DELAY, FIRST_DELAY * 2 ** attempts));
  return { status: 'queued', attempts: attempts + 1, notBefore: now + delay, problem };
}
