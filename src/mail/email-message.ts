import type { Attachment } from '../message/attachment';
import type { Envelope, RenderedMessage } from '../message/content';
import type { Rejection } from './mail-error';

export type { Attachment, Envelope, RenderedMessage };

export interface Progress {
  readonly stage: 'connecting' | 'logging-in' | 'sending' | 'confirming';
  /** Bytes of the message that have gone out. */
  readonly sent: number;
  readonly total: number;
}

export interface ConnectionOptions {
  readonly signal?: AbortSignal;
  /** Told each line of the dialogue with the server, except the login and the message. */
  readonly onTrace?: (line: string) => void;
}

export interface SendOptions extends ConnectionOptions {
  readonly onProgress?: (progress: Progress) => void;
  /** Send to the recipients that are accepted even if others are refused. Otherwise one refusal stops it for all. */
  readonly partial?: boolean;
  /** Told whom a partial send leaves out, before any of the message has gone. */
  readonly onRefused?: (rejected: readonly Rejection[]) => void;
}

export interface MarkdownOptions {
  /** With it, the images that the text names on disk travel inline. */
  readonly baseDir?: string;
  /** False sends front matter as text. Otherwise a block that names recipients or a subject is read, and not sent. */
  readonly frontMatter?: boolean;
}

export interface Receipt {
  readonly messageId: string;
  readonly accepted: readonly string[];
  /** Empty unless `partial` was set. */
  readonly rejected: readonly Rejection[];
  /** The server's last word, which often holds its queue id. */
  readonly response: string;
  /** What did not arrive as written, such as an image that was left behind. Absent if all did. */
  readonly warnings?: readonly string[];
}

/**
 * A message being written. Set what differs from the defaults, in any order, and send it. An address argument may be
 * a list as people write them. Nothing is checked until `render` or `send`, which reject with a `MailError`.
 */
export interface EmailMessage {
  setSender(address: string): this;
  addRecipient(address: string): this;
  addCC(address: string): this;
  addBCC(address: string): this;
  setReplyTo(address: string): this;
  /** Where bounces go, if not to the sender. `<>` asks for none. */
  setEnvelopeSender(address: string): this;
  setSubject(subject: string): this;
  /** The plain text. Beside Markdown or HTML, it replaces the text part that would be made from them. */
  setContent(text: string): this;
  /** Sent as HTML and as text. */
  setMarkdown(source: string, options?: MarkdownOptions): this;
  /** With `baseDir`, the images that it names on disk travel inline. */
  setHtml(html: string, options?: { readonly baseDir?: string }): this;
  /** Replaces any header of that name. */
  setHeader(name: string, value: string): this;
  /** Keeps those of that name, and adds one more. */
  addHeader(name: string, value: string): this;
  addAttachment(attachment: Attachment): this;
  /** Sends a message that was rendered earlier, byte for byte, in place of all the above. */
  setRendered(message: RenderedMessage): this;
  /** The finished message, without sending it. */
  render(options?: { readonly signal?: AbortSignal }): Promise<RenderedMessage>;
  send(options?: SendOptions): Promise<Receipt>;
}
