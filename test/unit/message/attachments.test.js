import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { note, rendered } from '../../support/messages.js';
import { scratch, scratchFile } from '../../support/scratch.js';

describe('an attachment', () => {
  const latin1 = text => Buffer.from(text, 'latin1');
  for (const [what, filename, content, label, contentType] of [
    ['UTF-8', 'a.txt', 'Café', 'text/plain; charset=utf-8'],
    ['UTF-8 that is read in pieces', 'a.log', `a${'€'.repeat(500_000)}`, 'text/plain; charset=utf-8'],
    ['text with no known ending', 'build.log.1', 'Café', 'text/plain; charset=utf-8'],
    ['UTF-16', 'a.csv', Buffer.from('\ufeffé', 'utf16le'), 'text/csv; charset=utf-16'],
    ['a code page, even in its last line', 'a.log', latin1(`${'a'.repeat(800_000)}\xe9`), 'text/plain'],
    ['binary', 'core', latin1('ELF\0'), 'application/octet-stream'],
    ['an invitation', 'a.ics', 'BEGIN:VCALENDAR\r\nMETHOD:CANCEL\r\n', 'text/calendar; charset=utf-8; method=CANCEL'],
    [
      'a type with quotes',
      'a',
      'Café',
      'text/plain; charset=utf-8; x="a; b"',
      'text/plain; charset="utf-8"; x="a; b";',
    ],
    ['a charset that the caller gives', 'a', latin1('\xe9'), 'text/plain; charset=cp850', 'text/plain;charset=cp850'],
    ['mail', 'a.eml', 'Subject: Hi\r\n\r\nText\r\n', 'message/rfc822'],
    ['mail that only base64 keeps whole', 'a.eml', 'Subject: Café\n\nText\n', 'application/octet-stream'],
  ]) {
    it(`is labelled truly, and unchanged: ${what}`, async () => {
      const { mail } = await rendered(note().addAttachment({ path: scratchFile(filename, content), contentType }));
      const [{ headers, content: arrived }] = mail.attachments;
      const type = headers.get('content-type');
      const { name, ...parameters } = type.params;
      const written = Object.entries(parameters).map(
        ([key, value]) => `${key}=${value.includes(' ') ? `"${value}"` : value}`,
      );
      assert.deepEqual([[type.value, ...written].join('; '), name], [label, filename]);
      assert.ok(arrived.equals(Buffer.from(content)));
    });
  }

  if (process.platform === 'linux') {
    it('may be a file that does not know its size', async () => {
      const { mail } = await rendered(note().addAttachment({ path: '/proc/meminfo' }));
      assert.match(String(mail.attachments[0].content), /^MemTotal/);
    });
  }

  if (process.platform !== 'win32') {
    it('may be a pipe, however often the message is rendered', async () => {
      const pipe = path.join(scratch(), 'pipe.log');
      execFileSync('mkfifo', [pipe]);
      const message = note().addAttachment({ path: pipe });
      await Promise.all([message.render(), fs.promises.writeFile(pipe, 'Once')]);
      assert.equal(String((await rendered(message)).mail.attachments[0].content), 'Once');
    });
  }
});
