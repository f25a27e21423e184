import PostalMime, { type Address } from 'postal-mime';
import { FromNetASCIIInputStream } from '../net/netascii';
import { buffer } from 'node:stream/consumers';
import { formatMailbox } from './address';
import { decodeAs, detectUtf16 } from './decode-text';
import { InputError } from './input-error';

export interface ParsedAttachment {
  readonly filename: string;
  readonly content: Uint8Array;
  readonly contentType: string;
  readonly cid?: string;
}

export interface ParsedMessage {
  readonly from: string;
  readonly to: string[];
  readonly cc: string[];
  readonly bcc: string[];
  readonly replyTo: string[];
  readonly subject: string;
  readonly date?: string;
  readonly messageId?: string;
  readonly inReplyTo?: string;
  readonly references?: string;
  readonly text?: string;
  readonly html?: string;
  readonly attachments: ParsedAttachment[];
}

export async function parseEml(bytes: Buffer, what = 'The message'): Promise<ParsedMessage> {
  // Editors and PowerShell's `>` save a message with a byte-order mark, as UTF-16, or with CR line ends.
  const utf16 = detectUtf16(bytes);
  const raw = utf16
    ? Buffer.from(decodeAs(bytes, utf16))
    : bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
  const lines = raw.includes('\n') ? raw : Buffer.from(raw.toString('latin1').replaceAll('\r', '\n'), 'latin1');
  const start = lines.toString('latin1', 0, 1000).search(/\S/);
  const mail = await PostalMime.parse(lines.subarray(Math.max(0, start))).catch((cause: Error) => {
    throw new InputError(`${what} cannot be read as mail: ${cause.message}. Attach it instead.`, { cause });
  });
  return {
    from: mailboxes(mail.from && [mail.from]).join(', '),
    to: mailboxes(mail.to),
    cc: mailboxes(mail.cc),
    bcc: mailboxes(mail.bcc),
    replyTo: mailboxes(mail.replyTo),
    subject: mendCodePage(mail.subject ?? ''),
    date: mail.date,
    messageId: mail.messageId,
    inReplyTo: mail.inReplyTo,
    references: mail.references,
    text: mail.text && mendCodePage(mail.text),
    html: mail.html && mendCodePage(mail.html),
    attachments: mail.attachments.map(({ filename, content, mimeType, contentId }) => {
      const cid = contentId?.replace(/^<|>$/g, '');
      return {
        filename: filename ?? 'attachment',
        content: typeof content === 'string' ? Buffer.from(content) : new Uint8Array(content),
        contentType: mimeType,
        cid: cid && mail.html?.includes(`cid:${cid}`) ? cid : undefined,
      };
    }),
  };
}

/** A stored message's source with LF line ends, for display. */
export async function displayForm(bytes: Buffer): Promise<string> {
  return (await buffer(new FromNetASCIIInputStream({ eol: '\n' }).end(bytes))).toString();
}

/** The parser meets the fault that `decodeAs` avoids. These control characters stand in no real text. */
function mendCodePage(text: string): string {
  return text.replace(/[\x80-\x9f]+/g, run => decodeAs(Buffer.from(run, 'latin1'), 'windows-1252'));
}

function mailboxes(addresses: readonly Address[] = []): string[] {
  return addresses
    .flatMap(entry => entry.group ?? [entry])
    .map(({ name, address }) => (address ? formatMailbox({ name: mendCodePage(name), address }) : name))
    .filter(Boolean);
}
