import { buffer } from 'node:stream/consumers';
import libmime from 'libmime';
import { FromNetASCIIInputStream } from '../net/netascii';
import { decodeAs } from '../system/code-pages';
import { entryText, parseAddressList } from './address-list';
import { decodeLabelled, detectUtf16 } from './decode-text';
import { readContent, type MessageContent } from './eml-content';
import { InputError } from './input-error';
import { rawHeaders, readMimeTree, type MimePart } from './mime-tree';

export interface ParsedMessage extends MessageContent {
  readonly from: string;
  readonly to: string[];
  readonly cc: string[];
  readonly bcc: string[];
  readonly replyTo: string[];
  readonly subject: string;
  /** In ISO form, if it can be read. */
  readonly date?: string;
  readonly messageId?: string;
  readonly inReplyTo?: string;
  readonly references?: string;
}

const ENCODED_WORD = /=\?[\w*.-]+\?([bq])\?([^?]*)\?=/gi;
const ENCODED_PHRASE = /"(?:[^"\\]|\\.)*"?|(?:=\?[\w*.-]+\?[bq]\?[^?]*\?=(?:\s+(?==\?))?)+/gi;

/** `asWritten` leaves the lines of format=flowed text unjoined, for a reply that must rewrap nothing. */
export async function parseEml(
  bytes: Buffer,
  what = 'The message',
  { asWritten = false } = {},
): Promise<ParsedMessage> {
  try {
    const root = await readMimeTree(withHeadersEnded(asMail(bytes)));
    if (!root) throw new Error('it is empty');
    return { ...readHeaders(root), ...(await readContent(root, asWritten)) };
  } catch (cause) {
    throw new InputError(
      { problem: `${what} cannot be read as mail: ${(cause as Error).message}.`, cure: 'Attach it instead.' },
      { cause },
    );
  }
}

/** A stored message's source with LF line ends, for display. */
export async function displayForm(bytes: Buffer): Promise<string> {
  return (await buffer(new FromNetASCIIInputStream({ eol: '\n' }).end(bytes))).toString();
}

/** Editors and PowerShell's `>` save a message with a byte-order mark, as UTF-16, or with CR line ends. */
export function asMail(bytes: Buffer): Buffer {
  const utf16 = detectUtf16(bytes);
  const raw = utf16
    ? Buffer.from(decodeAs(bytes, utf16))
    : bytes.subarray(bytes.toString('hex', 0, 3) === 'efbbbf' ? 3 : 0);
  const lines = raw.includes('\n') ? raw : Buffer.from(raw.toString('latin1').replaceAll('\r', '\n'), 'latin1');
  return lines.subarray(Math.max(0, lines.toString('latin1', 0, 1000).search(/\S/)));
}

/** A message typed by hand may lack the empty line, and its first paragraph would be lost among the headers. */
function withHeadersEnded(mail: Buffer): Buffer {
  const [block = ''] = mail.toString('latin1', 0, 64 * 1024).split(/(?<=\n)\r?\n/, 1);
  const lines = block.split(/(?<=\n)/);
  const lastHeader = lines.findLastIndex(line => /^(From |[!-9;-~]+[ \t]*:(?!\/\/))/.test(line));
  const firstText = lines.findIndex((line, index) => index > lastHeader && /^\S/.test(line));
  if (firstText < 0 || block.length === 64 * 1024) return mail;
  const at = lines.slice(0, firstText).join('').length;
  return Buffer.concat([mail.subarray(0, at), Buffer.from('\r\n'), mail.subarray(at)]);
}

function readHeaders(root: MimePart) {
  // Old clients write headers in the body's code page.
  const charset = root.node.charset || root.children[0]?.node.charset || '';
  const all = (name: string) =>
    rawHeaders(root, name).map(value => {
      const { text } = decodeLabelled(Buffer.from(value, 'latin1'), /^utf/i.test(charset) ? '' : charset);
      return text.trim();
    });
  const [date, subject = ''] = [all('date')[0], all('subject')[0]];
  return {
    from: all('from').flatMap(mailboxes).join(', '),
    to: all('to').flatMap(mailboxes),
    cc: all('cc').flatMap(mailboxes),
    bcc: all('bcc').flatMap(mailboxes),
    replyTo: all('reply-to').flatMap(mailboxes),
    subject: decodeWords(subject),
    date: date && (new Date(date).toJSON() ?? date),
    messageId: all('message-id')[0],
    inReplyTo: all('in-reply-to').map(decodeWords)[0],
    references: all('references').map(decodeWords)[0],
  };
}

/** What is no address stays as it was written, to be marked in the form. A group of nobody is left out. */
function mailboxes(header: string): string[] {
  const list = header.replace(ENCODED_PHRASE, written => {
    const name = decodeWords(written.replace(/^"(.*)"$/s, (_, quoted: string) => quoted.replace(/\\(.)/gs, '$1')));
    const isPlain = !written.startsWith('"') && /^[\p{L}\p{M}\p{N} .-]*$/u.test(name);
    return isPlain ? name : `"${name.replace(/["\\]/g, '\\$&')}"`;
  });
  return parseAddressList(list.replaceAll('\t', ' '))
    .map(entryText)
    .filter(text => !/^[^@]*:$/.test(text));
}

/** RFC 2047. A word that is labelled as ASCII or Latin-1 may hold UTF-8, as a body may. */
function decodeWords(text: string): string {
  return libmime.decodeWords(
    text.replace(ENCODED_WORD, (word, encoding: string, data: string) => {
      const isUtf8 = /^[^\ufffd]*$/.test(libmime.decodeWord('utf-8', encoding, data));
      return isUtf8 ? word.replace(/^=\?(us-ascii|iso-8859-1|windows-1252)\?/i, '=?utf-8?') : word;
    }),
  );
}
