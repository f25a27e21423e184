import type { Attachment } from './attachment';

/** All that a caller has said about a message, not yet checked. Each address field is a run of lists. */
export interface Content {
  from?: string;
  replyTo?: string;
  to: string[];
  cc: string[];
  bcc: string[];
  subject?: string;
  text?: string;
  html?: string;
  markdown?: { readonly source: string; readonly baseDir?: string };
  /** By lower-case name. */
  readonly headers: Map<string, { readonly name: string; readonly value: string }>;
  readonly attachments: Attachment[];
}

/** Whom the message goes to, whatever its headers say. */
export interface Envelope {
  readonly sender: string;
  /** To, Cc and Bcc, each address once. */
  readonly recipients: readonly string[];
  /** Those recipients that no header names. */
  readonly bcc: readonly string[];
  /** An address has non-ASCII letters before its @, so the message needs SMTPUTF8. */
  readonly international: boolean;
  /** The message holds bytes above 127 as they are, so it needs 8BITMIME (RFC 6152). */
  readonly eightBit?: boolean;
}

/** A finished message: what an adapter is given to carry. */
export interface RenderedMessage {
  readonly envelope: Envelope;
  /** With its angle brackets. */
  readonly messageId: string;
  readonly subject: string;
  /** In bytes. */
  readonly size: number;
  /** The RFC 5322 bytes, with CR LF line ends and no Bcc header. Each call starts again from the first. */
  stream(): AsyncIterable<Buffer>;
}
