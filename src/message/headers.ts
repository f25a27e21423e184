import { buildHeaderParam, encodeWord, quoteString } from 'nodemailer/lib/mime-funcs';
import type { Mailbox } from './address';
import { InputError } from './input-error';
import { formatSize, MAX_HEADER_VALUE } from './limits';
import { oneLine } from './one-line';

/** RFC 2047 2 allows 76 on a line with encoded words; RFC 5322 2.1.1 advises 78 for any other. */
const LINE = 76;
const ENCODED_WORD = 52;
/** A longer run cannot be folded under RFC 5322's hard limit of 998. */
const LONGEST_RUN = 899;
/** Only single spaces: readers disagree about what a fold inside a run of them means. */
const FOLDING_POINT = /(?<! ) (?! )/;

/** A line break in a header's value would start another header. */
export const singleLine = (text: string): string => text.replace(/[\r\n\0]+/g, ' ').toWellFormed();

const isFoldable = (text: string): boolean =>
  text.length <= LONGEST_RUN || text.split(FOLDING_POINT).every(run => run.length <= LONGEST_RUN);

/** Text that a reader would decode, trim or reject unless it is encoded. */
const needsEncoding = (text: string): boolean => /[^ -~]|=\?|^ | $/.test(text) || !isFoldable(text);

const encoded = (text: string): string => encodeWord(text, 'B', ENCODED_WORD);

/** Free text, in any script. */
export function textHeader(name: string, value: string): string {
  const text = singleLine(withinLimit(name, value));
  return fold(name, needsEncoding(text) ? encoded(text) : text);
}

/** A value that programs read, and that therefore must not be encoded. */
export function plainHeader(name: string, value: string): string {
  const text = oneLine(withinLimit(name, value));
  const foreign = /[^ -~]/u.exec(text)?.[0];
  if (foreign)
    throw new InputError({
      problem: `The ${name} header may hold only ASCII, and has ${JSON.stringify(foreign)}.`,
      cure: 'Correct it.',
    });
  if (!isFoldable(text))
    throw new InputError({
      problem: `The ${name} header has more than ${LONGEST_RUN} characters without a space.`,
      cure: 'Shorten it.',
    });
  return fold(name, text);
}

function withinLimit(name: string, value: string): string {
  if (Buffer.byteLength(value) <= MAX_HEADER_VALUE) return value;
  throw new InputError({
    problem: `The ${name} header is longer than ${formatSize(MAX_HEADER_VALUE)}.`,
    cure: 'Move the text into the message.',
  });
}

export function addressHeader(header: string, mailboxes: readonly Mailbox[]): string {
  const written = mailboxes.map(({ name, address }) => (name ? `${encodePhrase(name)} <${address}>` : address));
  return fold(header, written.join(', '));
}

export function encodePhrase(name: string): string {
  if (name.length > 400 || needsEncoding(name)) return encoded(singleLine(name));
  return /^[\w-]+( [\w-]+)*$/.test(name) ? name : quoteString(name);
}

/** RFC 2231 for the standard, and an encoded word in `name` for Outlook, which reads only that. */
export function fileHeaders(type: string, disposition: string, filename: string): string {
  const plain = !needsEncoding(filename) && filename.length <= 60;
  const parameters = plain
    ? [`filename=${quoteString(filename)}`]
    : buildHeaderParam('filename', filename, 50).map(
        ({ key, value }) => `${key}=${key.endsWith('*') ? value : quoteString(value)}`,
      );
  return (
    fold('Content-Type', `${type}; name=${quoteString(plain ? filename : encoded(filename))}`) +
    `Content-Disposition: ${[disposition, ...parameters].join(plain ? '; ' : ';\r\n ')}\r\n`
  );
}

/** RFC 5322 3.3, in local time. */
export function formatDate(date: Date): string {
  const offset = -date.getTimezoneOffset();
  const zone = String(Math.floor(Math.abs(offset) / 60) * 100 + (Math.abs(offset) % 60)).padStart(4, '0');
  return new Date(date.getTime() + offset * 60_000).toUTCString().replace('GMT', (offset < 0 ? '-' : '+') + zone);
}

function fold(name: string, value: string): string {
  const [first = '', ...words] = value.split(FOLDING_POINT);
  let header = `${name}: ${first}`;
  let column = header.length;
  for (const word of words) {
    const fits = column + 1 + word.length <= LINE;
    header += (fits ? ' ' : '\r\n ') + word;
    column = (fits ? column : 0) + 1 + word.length;
  }
  return `${header}\r\n`;
}
