import type { Attachment } from './attachment';

export interface Header {
  readonly name: string;
  readonly values: readonly string[];
}

/** All that a caller has said about a message, not yet checked. Each address field is a run of lists. */
export interface Content {
  from?: string;
  /** The account's own, which a Reply-To header replaces. */
  replyTo?: string;
  to: string[];
  cc: string[];
  bcc: string[];
  subject?: string;
  text?: string;
  html?: string;
  /** Where the HTML's images are looked for. */
  htmlBaseDir?: string;
  markdown?: { readonly source: string; readonly baseDir?: string };
  /** By lower-case name. */
  readonly headers: Map<string, Header>;
  readonly attachments: Attachment[];
}

/** Whom the message goes to, whatever its headers say. */
export interface Envelope {
  /** Where bounces go. Empty if none is wanted. */
  readonly sender: string;
  /** The From address, if `sender` is another. */
  readonly author?: string;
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
  /** What will not arrive as written, such as an image that was left behind. */
  readonly warnings?: readonly string[];
  /** In bytes. */
  readonly size: number;
  /** The RFC 5322 bytes, with CR LF line ends and no Bcc header. Each call starts again from the first. */
  stream(): AsyncIterable<Buffer>;
}
