import type { RenderedMessage } from '../mail/email-message';
import { addressHeader } from '../message/headers';

/**
 * A message as a file that Outlook and Thunderbird open for editing. The app adds Date and Message-ID when it sends, and
 * has no envelope to learn Bcc from.
 */
export async function* unsentMessage(
  message: RenderedMessage,
  { keepFrom }: { keepFrom: boolean },
): AsyncIterable<Buffer> {
  const blind = message.envelope.bcc.map(address => ({ name: '', address }));
  yield Buffer.from(`X-Unsent: 1\r\n${blind.length > 0 ? addressHeader('Bcc', blind) : ''}`);
  const dropped = keepFrom ? /^(date|message-id):/i : /^(date|message-id|from):/i;
  let start: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of message.stream()) {
    if (!start) {
      yield chunk;
      continue;
    }
    start = Buffer.concat([start, chunk]);
    const end = start.indexOf('\r\n\r\n');
    if (end < 0) continue;
    const headers = start.toString('utf8', 0, end).split(/\r\n(?![ \t])/);
    yield Buffer.from(headers.filter(header => !dropped.test(header)).join('\r\n'));
    yield start.subarray(end);
    start = undefined;
  }
}
