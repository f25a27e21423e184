import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { Mail } from '../../../src/index.ts';
import { formatMailbox } from '../../../src/message/address.ts';
import { decodeText } from '../../../src/message/decode-text.ts';
import { failure, note, rendered } from '../../support/messages.js';
import { holds } from '../../support/properties.js';
import { scratch, scratchFile } from '../../support/scratch.js';

function assertFitForTheWire(raw) {
  const text = raw.toString('latin1');
  assert.doesNotMatch(text, /\r(?!\n)|(?<!\r)\n|[^\t\r\n -~]/);
  assert.ok(text.split('\r\n').every(line => line.length <= 998));
  assert.ok(text.endsWith('\r\n'));
}

describe('rendering a message', () => {
  it('gives it a Date and a Message-ID in the sender’s domain', async () => {
    const { mail, messageId, raw } = await rendered(note());
    assert.match(messageId, /^<\w+(\.\w+)*@example\.test>$/);
    assert.equal(mail.messageId, messageId);
    assert.match(String(raw), /^Date: \w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d [+-]\d{4}\r$/m);
    assert.ok(Math.abs(mail.date - Date.now()) < 600_000);
  });

  it('keeps Bcc in the envelope only, also alone, and names each address once', async () => {
    const alone = await rendered(Mail.newMessage({ from: 'dev@example.test' }).addBCC('cy@example.test'));
    assert.deepEqual(alone.envelope.recipients, ['cy@example.test']);
    assert.doesNotMatch(String(alone.raw), /cy@|^bcc/im);
    const { envelope } = await rendered(
      note().addCC('Ann <ann@EXAMPLE.test>').addBCC('ann@example.test, cy@example.test'),
    );
    assert.deepEqual(
      [envelope.recipients, envelope.bcc],
      [['ann@example.test', 'cy@example.test'], ['cy@example.test']],
    );
  });

  it('never lets a line break start a header', async () => {
    const evil = 'x\r\nX-Evil: 1\rX-Evil: 2\nX-Evil: 3';
    const message = note({}, `"${evil}" <ann@example.test>`).setSubject(evil).setHeader('X-Note', evil);
    const { raw, mail } = await rendered(message.addAttachment({ filename: evil, content: '' }));
    assert.doesNotMatch(String(raw), /^X-Evil/m);
    assert.equal(mail.subject, 'x X-Evil: 1 X-Evil: 2 X-Evil: 3');
    await failure(note().setHeader(evil, 'x').render(), 'input', /not a header name/);
    await failure(note({}, 'ann@example.test>\r\nRCPT TO:<eve@example.test').render(), 'input', /not an address/);
    await failure(
      note().addAttachment({ filename: 'a', content: '', contentType: evil }).render(),
      'input',
      /content type/,
    );
    await failure(note().setHeader('Bcc', 'eve@example.test').render(), 'input', /own fields/);
  });

  it('writes a long CJK subject and file name for both the standard and Outlook', async () => {
    const subject = '年度報告書😀'.repeat(10);
    const filename = '年度報告書の最終版について.pdf';
    const { raw, mail } = await rendered(note().setSubject(subject).addAttachment({ filename, content: 'x' }));
    assert.deepEqual(
      [mail.subject, mail.attachments[0].filename, mail.attachments[0].contentType],
      [subject, filename, 'application/pdf'],
    );
    assert.match(String(raw), /filename\*0\*=utf-8''%E5/);
    assert.match(String(raw), /name="=\?UTF-8\?B\?/);
    assert.ok(
      String(raw)
        .split('\r\n')
        .every(line => line.length <= 76),
    );
  });

  it('keeps a lone dot, a 5,000-character line and mixed line ends as written', async () => {
    const long = 'x'.repeat(5000);
    const { raw, mail } = await rendered(note().setSubject(long).setContent(`a\r\n.\r${long}\n  b  \n`));
    assert.deepEqual([mail.subject, mail.text], [long, `a\n.\n${long}\n  b  \n`]);
    assertFitForTheWire(raw);
  });

  it('leaves ASCII unencoded up to a line of 997 characters', async () => {
    for (const [length, encoding] of [
      [997, '7bit'],
      [998, 'quoted-printable'],
    ]) {
      for (const [before, after] of [
        ['', ''],
        ['a\n', '\nb'],
      ]) {
        const { mail } = await rendered(note().setContent(before + 'x'.repeat(length) + after));
        assert.equal(mail.headers.get('content-transfer-encoding'), encoding);
      }
    }
  });

  it('attaches text, UTF-16, mail and files of any size byte for byte', async () => {
    const contents = [
      Buffer.from('a\r\nb\n'),
      Buffer.from('\ufeffé\r\n', 'utf16le'),
      ...[0, 1, 57, 58, 91_200, 729_601].map(size => randomBytes(size)),
    ];
    const message = note();
    for (const content of contents)
      message.addAttachment({ path: scratchFile('a.txt', content) }).addAttachment({ filename: 'b.eml', content });
    const { raw, mail } = await rendered(message);
    assert.deepEqual(
      mail.attachments.map(({ content }) => content),
      contents.flatMap(content => [content, content]),
    );
    assertFitForTheWire(raw);
  });

  it('gives HTML a text part, and its cid images a related part', async () => {
    const message = Mail.newMessage({ from: 'dev@example.test' })
      .addRecipient('ann@example.test')
      .setHtml('<p>Hi <b>Ann</b></p><img src="cid:logo">');
    const { raw, mail } = await rendered(message.addAttachment({ filename: 'logo.png', content: 'png', cid: 'logo' }));
    assert.match(mail.text, /^Hi Ann/);
    assert.deepEqual([mail.attachments[0].cid, mail.attachments[0].related], ['logo', true]);
    assert.match(String(raw), /multipart\/alternative[^]*text\/plain[^]*multipart\/related[^]*text\/html/);
  });

  it('gives the same bytes each time it is streamed', async () => {
    const { raw, stream } = await rendered(note().addAttachment({ path: scratchFile('a.bin', randomBytes(999)) }));
    assert.deepEqual(await buffer(stream()), raw);
  });

  it('brings random Unicode messages back equal through an independent parser', () => {
    const awkward = fc.constantFrom(
      ' ',
      '  ',
      '=?utf-8?q?a?=',
      '"',
      '\\',
      '.',
      '=',
      ';',
      "'",
      '%41',
      'word '.repeat(9),
    );
    const line = fc.string({ unit: fc.oneof(fc.string({ unit: 'grapheme', maxLength: 4 }), awkward), maxLength: 25 });
    const label = line.map(text => `a${text}z`.replace(/[\u00a0\u2007\u202f\u3000]/g, ' '));
    // mailparser decodes names twice, so one that looks like an encoded word cannot come back.
    const name = label.filter(text => !text.includes('=?'));
    return holds(
      fc.asyncProperty(
        label,
        name,
        name,
        fc.array(line),
        fc.uint8Array(),
        async (subject, person, filename, lines, content) => {
          const text = ['Hello', ...lines].join('\n');
          const message = note({}, formatMailbox({ name: person, address: 'ann@example.test' }));
          const { raw, mail } = await rendered(
            message.setSubject(subject).setContent(text).addAttachment({ filename, content }),
          );
          assert.deepEqual(
            [mail.subject, mail.to.value[0].name, mail.text, mail.attachments[0].filename],
            [subject, person, text, filename],
          );
          assert.deepEqual(mail.attachments[0].content, Buffer.from(content));
          assertFitForTheWire(raw);
        },
      ),
    );
  });

  const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  for (const [what, build, words] of [
    ['no sender', () => note({ from: undefined }), /no sender/],
    ['no recipient', () => note({}, ''), /no recipient/],
    ['a wrong address', () => note().addCC('root'), /Cc: "root" is not an address: it has no @/],
    ['a missing attachment', () => note().addAttachment({ path: '/no/such.txt' }), /such\.txt: there is no such file/],
    ['a folder as an attachment', () => note().addAttachment({ path: scratch() }), /it is a folder/],
    [
      'too many recipients',
      () => note({}, ...many(1001, i => `r${i}@example.test`)),
      /1001 recipients, and may have 1000/,
    ],
    ['too long a header', () => note().setSubject('x'.repeat(40_000)), /longer than 32 KB/],
    [
      'too many headers',
      () => many(20, i => i).reduce((message, i) => message.setHeader(`X-${i}`, 'x '.repeat(9000)), note()),
      /256 KB/,
    ],
    ['too large a body', () => note().setContent('x'.repeat(33 << 20)), /32 MB.*Attach it/],
  ]) {
    it(`refuses ${what}, with the cause`, () => failure(build().send(), 'input', words));
  }

  it('refuses an argument of the wrong type at once', () => {
    assert.throws(() => note().setSubject(undefined), { kind: 'input' });
    assert.throws(() => note().addAttachment('a.txt'), { kind: 'input' });
  });
});

describe('decoding text', () => {
  const text = 'Price: 5 € — “naïve”\n';
  const wide = Buffer.from(text, 'utf16le');
  const marked = Buffer.from(`\ufeff${text}`, 'utf16le');
  const legacy = Buffer.from('Price: 5 \x80 \x97 \x93na\xefve\x94\n', 'latin1');

  it('reads UTF-8 and UTF-16, with or without a byte-order mark', () => {
    const forms = [
      Buffer.from(text),
      Buffer.from(`\ufeff${text}`),
      wide,
      marked,
      Buffer.from(wide).swap16(),
      Buffer.from(marked).swap16(),
    ];
    for (const bytes of forms) assert.equal(decodeText(bytes, 'a.txt'), text);
  });

  it('names Windows-1252 instead of guessing, and reads it when told', () => {
    assert.throws(() => decodeText(legacy, 'a.txt'), /a\.txt is not UTF-8 \(line 1\).*Windows-1252/);
    assert.equal(decodeText(legacy, 'a.txt', 'windows-1252'), text);
  });

  it('refuses binary', () => assert.throws(() => decodeText(Buffer.from('ab\0\0cdefghij'), 'a.bin'), /binary/));
});
