import { htmlToText } from '../message/body/html-text';
import { declareUtf8 } from '../message/decode-text';
import { escapeHtml } from '../message/markup';
import type { ParsedMessage } from '../message/parse-eml';
import { newDraft, type Draft } from './draft';

const SIGNATURE = /^application\/(x-)?(pgp|pkcs7)-signature\b/;
const SEALED = /^application\/((x-)?pkcs7-mime|pgp-encrypted)\b/;

/** A finished message opened for editing. It goes from the user's own account, under a new Message-ID. */
export function editableCopy(message: ParsedMessage): Draft {
  const { to, cc, bcc, subject, replyTo, inReplyTo, references } = message;
  const headers = {
    ...(replyTo.length > 0 && { 'Reply-To': replyTo.join(', ') }),
    ...(inReplyTo && { 'In-Reply-To': inReplyTo }),
    ...(references && { References: references }),
  };
  return newDraft({ ...contentOf(message), to, cc, bcc, subject, headers });
}

/** The message and its files, for new recipients, under a few lines that say whose it was. Those never name Bcc. */
export function forward(message: ParsedMessage, account = ''): Draft {
  const { from, to, cc, subject, date, messageId } = message;
  const content = contentOf(message);
  const when = date && Date.parse(date) ? new Date(date).toUTCString() : date;
  const facts = Object.entries({ From: from, Date: when, Subject: subject, To: to.join(', '), Cc: cc.join(', ') });
  const lines = [
    '---------- Forwarded message ----------',
    ...facts.flatMap(([name, value]) => (value ? `${name}: ${value}` : [])),
  ];
  const bodyStart = /<body\b[^<>]*>/i.exec(content.body);
  const at = bodyStart ? bodyStart.index + bodyStart[0].length : 0;
  return newDraft({
    ...content,
    account,
    subject: /^fwd?:/i.test(subject) ? subject : `Fwd: ${subject}`,
    body:
      content.format === 'html'
        ? `${content.body.slice(0, at)}\n\n<p>${lines.map(escapeHtml).join('<br>\n')}</p>\n${content.body.slice(at)}`
        : `\n\n${lines.join('\n')}\n\n${content.body}`,
    headers: messageId ? { References: messageId } : {},
  });
}

function contentOf({ html, text = '', attachments, notes }: ParsedMessage) {
  const kept = attachments.filter(({ contentType }) => !SIGNATURE.test(contentType));
  const all = [...notes];
  if (kept.length < attachments.length)
    all.push('The original was signed. Its signature would not fit a copy, and is left out.');
  if (kept.some(({ contentType }) => SEALED.test(contentType)))
    all.push(
      'The original is encrypted or sealed, so its content is attached as it is. Others may not be able to open it.',
    );
  return {
    body: html === undefined ? text : declareUtf8(html),
    format: html === undefined ? 'text' : 'html',
    attachments: kept,
    notes: all.length > 0 ? all : undefined,
  } as const;
}

/** A further message to the same people, in the same thread (RFC 5322 3.6.4). */
export function followUp(message: ParsedMessage, account = '', bcc: readonly string[] = []): Draft {
  const { to, cc, subject, messageId, references, html = '', text = htmlToText(html) } = message;
  const quoted = text
    .trimEnd()
    .split(/\r?\n/)
    .map(line => `> ${line}`.trimEnd());
  return newDraft({
    account,
    to,
    cc,
    bcc,
    subject: /^re:/i.test(subject) ? subject : `Re: ${subject}`,
    body: `\n\n${quoted.join('\n')}\n`,
    headers: messageId
      ? { 'In-Reply-To': messageId, References: [references, messageId].filter(Boolean).join(' ') }
      : {},
  });
}
