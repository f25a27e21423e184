import { randomUUID } from 'node:crypto';
import { domainOf, isAscii, uniqueAddresses, type Mailbox } from './address';
import { requireMailboxes } from './address-list';
import { attachmentPart, type Attachment } from './attachment';
import type { Content, RenderedMessage } from './content';
import { addressHeader, formatDate, singleLine, textHeader } from './headers';
import { InputError } from './input-error';
import { formatSize, MAX_ATTACHMENTS, MAX_HEADER_BLOCK, MAX_RECIPIENTS, requireBodySize } from './limits';
import { multipart, partSize, streamPart, textPart, type Part } from './part';

/** Headers that come from the message's own fields and structure. */
const RESERVED =
  /^(from|(resent-)?(to|cc|bcc)|reply-to|subject|mime-version|content-(type|transfer-encoding|disposition))$/i;

/** Checks a message and lays it out as MIME. */
export async function render(content: Content, { signal }: { signal?: AbortSignal } = {}): Promise<RenderedMessage> {
  signal?.throwIfAborted();
  const from = requireSender(content.from);
  const replyTo = requireMailboxes('Reply-To', content.replyTo ? [content.replyTo] : []);
  const to = requireMailboxes('To', content.to);
  const cc = requireMailboxes('Cc', content.cc);
  const recipients = uniqueAddresses([...to, ...cc, ...requireMailboxes('Bcc', content.bcc)]);
  if (recipients.length === 0) throw new InputError('The message has no recipient. Add one in To, Cc or Bcc.');
  requireCount(recipients.length, MAX_RECIPIENTS, 'recipients');
  requireCount(content.attachments.length, MAX_ATTACHMENTS, 'attachments');

  const messageId = messageIdOf(content, from);
  const headers = [
    addressHeader('From', [from]),
    // RFC 5322 lets a message name nobody, but spam filters and some servers do not.
    to.length > 0 ? addressHeader('To', to) : cc.length > 0 ? '' : 'To: undisclosed-recipients:;\r\n',
    cc.length > 0 ? addressHeader('Cc', cc) : '',
    replyTo.length > 0 ? addressHeader('Reply-To', replyTo) : '',
    content.subject ? textHeader('Subject', content.subject) : '',
    content.headers.has('date') ? '' : `Date: ${formatDate(new Date())}\r\n`,
    `Message-ID: ${messageId}\r\n`,
    ...customHeaders(content),
    'MIME-Version: 1.0\r\n',
  ].join('');
  if (headers.length > MAX_HEADER_BLOCK) {
    throw new InputError(
      `The headers are larger than ${formatSize(MAX_HEADER_BLOCK)}. Remove some, or move recipients to Bcc.`,
    );
  }

  const message = endLastLine([headers, ...(await body(content))]);
  return {
    envelope: {
      sender: from.address,
      recipients,
      bcc: recipients.slice(uniqueAddresses([...to, ...cc]).length),
      international: !isAscii(headers) || !recipients.every(isAscii),
    },
    messageId,
    subject: singleLine(content.subject ?? ''),
    size: partSize(message),
    stream: () => streamPart(message),
  };
}

function requireSender(from = ''): Mailbox {
  const [sender, second] = requireMailboxes('From', [from]);
  if (!sender) throw new InputError('The message has no sender. Give it a From address.');
  if (second) throw new InputError('From holds more than one address. Leave one.');
  return sender;
}

function requireCount(count: number, limit: number, what: string): void {
  if (count > limit)
    throw new InputError(`The message has ${count} ${what}, and may have ${limit}. Split it into several.`);
}

function messageIdOf({ headers }: Content, from: Mailbox): string {
  const given = headers
    .get('message-id')
    ?.value.trim()
    .replace(/^<(.*)>$/, '$1');
  if (given === undefined) return `<${randomUUID()}@${domainOf(from.address)}>`;
  if (/^[!-;=?A-~]{1,500}@[!-;=?A-~]{1,255}$/.test(given)) return `<${given}>`;
  throw new InputError('The Message-ID header must look like <id@example.test>. Correct it, or leave it out.');
}

function customHeaders({ headers }: Content): string[] {
  return [...headers].map(([key, { name, value }]) => {
    if (!/^[!-9;-~]{1,76}$/.test(name)) {
      throw new InputError(
        `${JSON.stringify(name.slice(0, 80))} is not a header name. Use letters, digits and hyphens.`,
      );
    }
    if (RESERVED.test(name))
      throw new InputError(`The ${name} header is made from the message's own fields. Set it there.`);
    return key === 'message-id' ? '' : textHeader(name, value);
  });
}

/** mixed(alternative(text, related(html, images)), files), leaving out each level that has only one part. */
async function body(content: Content): Promise<Part> {
  const { text, html, images } = await alternatives(content);
  const inline: Part[] = [];
  const files: Part[] = [];
  for (const attachment of [...images, ...content.attachments]) {
    if (html !== undefined && attachment.cid !== undefined) inline.push(await attachmentPart(attachment));
    else files.push(await attachmentPart({ ...attachment, cid: undefined }));
  }
  const rich = html === undefined ? [] : [multipart('related; type="text/html"', [textPart('html', html), ...inline])];
  return multipart('mixed', [multipart('alternative', [textPart('plain', text), ...rich]), ...files]);
}

async function alternatives({
  text,
  html,
  markdown,
}: Content): Promise<{ text: string; html?: string; images: Attachment[] }> {
  for (const source of [text, html, markdown?.source]) requireBodySize(Buffer.byteLength(source ?? ''), 'The text');
  if (markdown) {
    const { renderMarkdown } = await import('./markdown');
    const rendered = renderMarkdown(markdown.source, markdown.baseDir);
    return { ...rendered, text: text ?? rendered.text };
  }
  if (html === undefined || text !== undefined) return { text: text ?? '', html, images: [] };
  const { convert } = await import('html-to-text');
  return { text: convert(html, { wordwrap: false }), html, images: [] };
}

function endLastLine(message: Part): Part {
  const last = message.at(-1);
  return typeof last === 'string' && last !== '' && !last.endsWith('\r\n') ? [...message, '\r\n'] : message;
}
