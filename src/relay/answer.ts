import { Readable } from 'node:stream';
import * as v from 'valibot';
import type { Draft } from '../draft/draft';
import type { ConnectionOptions, Receipt, RenderedMessage } from '../mail/email-message';
import { asMailError, cancelled, MailError, messageOf, unknownOutcome } from '../mail/mail-error';
import type { Line } from './line';
import {
  errorToWire,
  rejectionsToWire,
  Request,
  type Answers,
  type FromWindow,
  type Offer,
  type Stage,
  type Wish,
} from './protocol';

export interface Parcel {
  readonly wish: Wish;
  readonly message: RenderedMessage;
  /** What it was made from, unless it came finished. */
  readonly draft?: Draft;
  /** The files that leave with it: real paths, or the names of those that have none. */
  readonly files: readonly string[];
  readonly partial?: boolean;
  /** After a failure that may pass, the window is to try again. Otherwise that is left to the caller. */
  readonly queue?: boolean;
}

export interface Call extends Required<ConnectionOptions> {
  /** Resolves once the command has been told. */
  readonly reach: (stage: Stage) => Promise<void>;
}

/** What a window does for the commands in its terminals. */
export interface Counter {
  account(wish: Wish): Offer | undefined;
  check(wish: Wish, call: Call): Promise<string>;
  review(draft: Draft, cwd: string): Promise<void>;
  send(parcel: Parcel, call: Call): Promise<Receipt>;
}

/** Reads one request, and answers it. */
export async function answerCall(line: Line<unknown, FromWindow>, counter: Counter): Promise<void> {
  const controller = new AbortController();
  let stage: Stage | undefined;
  const call: Call = {
    signal: controller.signal,
    onTrace: trace => void line.send({ trace }),
    reach: reached => line.send({ stage: (stage = reached) }),
  };
  /** Whatever the command says after its request cancels it, and so does its going away. */
  const cancellable = () => {
    void line.receive().then(() => controller.abort());
    return call;
  };

  async function answer(request: Request): Promise<Answers[keyof Answers]> {
    if (request.ask === 'account') return counter.account(request.wish) ?? null;
    if (request.ask === 'check') return counter.check(request.wish, cancellable());
    if (request.ask === 'review') return counter.review(request.draft, request.cwd).then(() => null);
    const chunks = await receiveBytes(line, request.message.size);
    const message = { ...request.message, stream: () => Readable.from(chunks) };
    const receipt = await counter.send({ ...request, message }, cancellable());
    return { ...receipt, rejected: rejectionsToWire(receipt.rejected) };
  }

  try {
    const request = v.safeParse(Request, await line.receive());
    if (!request.success)
      throw new MailError('config', {
        problem: 'The editor did not understand the command.',
        cure: 'Update the command and the extension to the same version.',
      });
    await line.send({ answer: await answer(request.output) });
  } catch (cause) {
    const reason = `The editor failed: ${messageOf(cause)}`;
    const error =
      asMailError(cause) ?? (stage === 'posting' ? unknownOutcome(reason) : new MailError('config', reason));
    await line.send({ error: errorToWire(error) });
  }
}

async function receiveBytes(line: Line<unknown, FromWindow>, size: number): Promise<Buffer[]> {
  const chunks: Buffer[] = [];
  for (let received = 0; received < size;) {
    const text = await line.receive();
    if (typeof text !== 'string') throw cancelled();
    const chunk = Buffer.from(text, 'base64');
    chunks.push(chunk);
    received += chunk.length;
  }
  return chunks;
}
