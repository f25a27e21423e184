import type { SMTPReply } from './reply';

export type SMTPStep = 'greeting' | 'hello' | 'starttls' | 'auth' | 'sender' | 'recipients' | 'data';

export interface Rejection {
  readonly address: string;
  readonly reply: SMTPReply;
}

/** The server said no. */
export class SMTPRefusal extends Error {
  override readonly name = 'SMTPRefusal';

  constructor(
    readonly step: SMTPStep,
    readonly reply: SMTPReply,
    readonly rejected: readonly Rejection[] = [],
  ) {
    super(`The server refused at the ${step} step: ${reply.toString()}`);
  }
}

export type SMTPFault =
  /** What came back is not SMTP, or is past our limits. */
  | 'protocol'
  | 'no-starttls'
  /** Plain bytes followed the go-ahead for TLS. */
  | 'injection'
  | 'no-mechanism'
  | 'no-smtputf8'
  | 'no-8bitmime'
  | 'too-large'
  | 'unconfirmed';

/** The dialogue cannot go on, for a reason other than a refusal. */
export class SMTPError extends Error {
  override readonly name = 'SMTPError';

  constructor(
    readonly fault: SMTPFault,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The whole message went out, and no verdict came back. */
export class Unconfirmed extends SMTPError {
  constructor(
    message: string,
    /** Those who were refused beforehand, and so certainly did not get it. */
    readonly rejected: readonly Rejection[],
    /** It went by BDAT, which some servers and firewalls offer and then mishandle. */
    readonly chunked: boolean,
    options?: ErrorOptions,
  ) {
    super('unconfirmed', message, options);
  }
}
