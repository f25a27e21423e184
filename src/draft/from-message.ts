import { newDraft, type Draft } from './draft';
import type { ParsedMessage } from '../message/parse-eml';

/** HTML goes out as UTF-8 whatever it was read from, and some mail clients believe the page over the header. */
export function declareUtf8(html: string): string {
  return html.replace(/(<meta[^>]+charset=["']?)(?!utf-8)[\w-]+/i, '$1utf-8');
}

/** A finished message opened for editing. It goes from the user's own account, under a new Message-ID. */
export function editableCopy(message: ParsedMessage): Draft {
  const { to, cc, bcc, subject, html, text = '', attachments, inReplyTo, references } = message;
  const headers = { ...(inReplyTo && { 'In-Reply-To': inReplyTo }), ...(references && { References: references }) };
  const body = (html === undefined ? text : declareUtf8(html)).replace(/\r\n/g, '\n');
  return newDraft({ to, cc, bcc, subject, body, format: html === undefined ? 'text' : 'html', attachments, headers });
}

/** A further message to the same people, in the same thread (RFC 5322 3.6.4). */
export function followUp(message: ParsedMessage, account = '', bcc: readonly string[] = []): Draft {
  const { to, cc, subject, messageId, references, text = '' } = message;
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
