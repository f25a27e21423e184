import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { Extensions } from '../../../src/smtp/extensions.ts';
import { helloName } from '../../../src/smtp/hello-name.ts';
import { readReply } from '../../../src/smtp/read-reply.ts';
import { SMTPReply } from '../../../src/smtp/reply.ts';
import { chunked, cuts, holds } from '../../support/properties.js';

const source = (text, points = []) => Readable.from(chunked(Buffer.from(text), points), { objectMode: false });

describe('reading replies', () => {
  it('joins lines, and gives the enhanced code once', async () => {
    const reply = await readReply(source('550-5.1.1 No such\r\n550 5.1.1 user\r\n'));
    assert.deepEqual(
      [String(reply), reply.enhancedCode, reply.isNegativePermanent()],
      ['550 5.1.1 No such user', '5.1.1', true],
    );
  });

  it('takes a bare code, a bare LF and UTF-8, and disarms control characters', async () => {
    const input = source('250\r\n250 gr\x1b[2Jüß\n');
    assert.deepEqual(
      [String(await readReply(input)), String(await readReply(input)), await readReply(input)],
      ['250', '250 gr [2Jüß', null],
    );
  });

  it('refuses what is not SMTP', () =>
    assert.rejects(readReply(source('* OK IMAP4 ready\r\n')), /does not speak SMTP.*IMAP4/));

  it('stops reading a reply that never ends', async () => {
    const endless = text =>
      new Readable({
        read() {
          this.push(text);
        },
      });
    await assert.rejects(readReply(endless('2'.repeat(1000))), /more than 16384 bytes/);
    await assert.rejects(readReply(endless('250-more\r\n')), /more than 256 lines/);
  });

  it('gives one result for any bytes, however they are cut', () => {
    const soup = fc.string({
      unit: fc.constantFrom('250', '5', '-', ' ', '\r\n', '\n', 'é', 'x', '250-a\r\n', '250 b\r\n'),
    });
    const outcome = input => readReply(input).catch(error => assert.equal(error.fault, 'protocol') ?? error.message);
    return holds(
      fc.asyncProperty(fc.oneof(soup, fc.uint8Array()), cuts, async (bytes, points) => {
        assert.deepEqual(await outcome(source(bytes, points)), await outcome(source(bytes)));
      }),
    );
  });
});

describe('extensions', () => {
  it('are read in any case, with the old AUTH= form and a SIZE of 0', () => {
    const extensions = new Extensions(
      new SMTPReply(250, ['PIPELINING is my name', 'auth=login', 'AUTH PLAIN LOGIN', 'Size 0']),
    );
    assert.deepEqual(
      [extensions.authMechanisms, extensions.maxSize, extensions.has('PIPELINING')],
      [['LOGIN', 'PLAIN'], Infinity, false],
    );
  });
});

describe('the EHLO name', () => {
  for (const [computer, address, expected] of [
    ['build.example.test', '127.0.0.1', 'build.example.test'],
    ['BUILD_PC', '127.0.0.1', '[127.0.0.1]'],
    ['BÜRO.example.test', '::ffff:127.0.0.1', '[127.0.0.1]'],
    ['laptop', 'fe80::1%eth0', '[IPv6:fe80::1]'],
    ['127.0.0.1', '127.0.0.1', '[127.0.0.1]'],
  ]) {
    it(`is ${expected} on ${computer}`, () => assert.equal(helloName(computer, address), expected));
  }
});
