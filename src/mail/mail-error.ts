import {
  control,
  explained,
  inWords,
  phrase,
  type Control,
  type Explanation,
  type Phrase,
} from '../message/explanation';
import { InputError } from '../message/input-error';
import type { CertificateSummary } from '../net/net-error';
import type { SMTPReply } from '../smtp/reply';
import type { Rejection } from '../smtp/smtp-error';
import type { Account } from './account-fields';

export type { CertificateSummary, Rejection };

export type MailErrorKind =
  'input' | 'config' | 'connection' | 'tls' | 'auth' | 'refused' | 'unknown-outcome' | 'cancelled';

/** What to make of a failure: its kind, what to do about it, and the account field most likely to cure it. */
export type Advice = readonly [kind: MailErrorKind, cure: Phrase, setting?: keyof Account];

export interface MailErrorDetails {
  readonly temporary?: boolean;
  readonly reply?: SMTPReply;
  readonly rejected?: readonly Rejection[];
  readonly certificate?: CertificateSummary;
  readonly setting?: keyof Account;
  readonly retryAfterSeconds?: number;
  readonly cause?: unknown;
}

/** Why a send failed. Unless `kind` is `unknown-outcome`, nobody got the message. */
export class MailError extends Error {
  override readonly name = 'MailError';
  /** What `message` says, as data: the cause and the cure apart, with the settings that they name. */
  readonly explanation: Explanation;
  /** The same send may work later, and is safe to repeat. */
  readonly temporary: boolean;
  readonly reply?: SMTPReply;
  /** The recipients that the server refused. Even after an `unknown-outcome`, these did not get the message. */
  readonly rejected: readonly Rejection[];
  /** The certificate that was not trusted. */
  readonly certificate?: CertificateSummary;
  /** The account field most likely to cure it. */
  readonly setting?: keyof Account;
  /** How long the server asked to be left alone. */
  readonly retryAfterSeconds?: number;

  constructor(
    readonly kind: MailErrorKind,
    what: string | Explanation,
    details: MailErrorDetails = {},
  ) {
    super(inWords(explained(what)), details.cause === undefined ? undefined : { cause: details.cause });
    this.explanation = explained(what);
    this.temporary = details.temporary ?? false;
    this.reply = details.reply;
    this.rejected = details.rejected ?? [];
    this.certificate = details.certificate;
    this.setting = details.setting;
    this.retryAfterSeconds = details.retryAfterSeconds;
  }
}

/** An account field, for an explanation to name. */
export const field = (name: keyof Account): Control => control(name);

export function cancelled(): MailError {
  return new MailError('cancelled', 'The send was cancelled. Nothing was sent.');
}

export function unknownOutcome(
  reason: string,
  cause?: unknown,
  { hint, ...details }: Pick<MailErrorDetails, 'rejected' | 'setting'> & { hint?: Phrase } = {},
): MailError {
  const check = 'Check with a recipient or in the Sent folder before sending it again.';
  const explanation = {
    problem: `The message may have been sent. ${reason}`,
    cure: hint ? phrase`${check} ${hint}` : check,
  };
  return new MailError('unknown-outcome', explanation, { ...details, cause });
}

/** The error as a `MailError`, where it is one or stands for one. */
export function asMailError(error: unknown): MailError | undefined {
  if (error instanceof InputError) return new MailError('input', error.explanation, { cause: error.cause });
  return error instanceof MailError ? error : undefined;
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
