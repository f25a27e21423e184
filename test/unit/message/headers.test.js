import assert from 'node:assert/strict';
import { failure, note, rendered } from '../../support/messages.js';

/** The values of a header as they go on the wire, unfolded. */
async function written(message, name) {
  const { mail } = await rendered(message);
  const lines = mail.headerLines.filter(({ key }) => key === name.toLowerCase());
  return lines.map(({ line }) => line.slice(name.length + 2).replaceAll('\r\n', ''));
}

describe('a header of the caller’s', () => {
  for (const [name, given, expected] of [
    ['Sender', 'Jörg <j@example.test>', '=?UTF-8?B?SsO2cmc=?= <j@example.test>'],
    ['Disposition-Notification-To', 'Lee, Ann <ann@example.test> ', '"Lee, Ann" <ann@example.test>'],
    ['In-Reply-To', ' <1@example.test> ', '<1@example.test>'],
    ['In-Reply-To', '1@example.test', '<1@example.test>'],
    ['References', '<1@example.test>\n\t<=?2@example.test> (Jörg)', '<1@example.test> <=?2@example.test>'],
    ['List-Id', 'Jörg <dev.example.test>', '=?UTF-8?B?SsO2cmc=?= <dev.example.test>'],
    ['List-Unsubscribe', '<https://example.test/ö?a=?b>', '<https://example.test/%C3%B6?a=?b>'],
    ['Keywords', 'build, Jörg', 'build, =?UTF-8?B?SsO2cmc=?='],
    ['Date', 'Mon, 7 Jan 2030 12:00:00 +0000\n', 'Mon, 7 Jan 2030 12:00:00 +0000'],
    ['X-Job', '42 ', '42'],
  ]) {
    it(`such as ${name}: ${JSON.stringify(given)} is encoded only where RFC 2047 allows`, async () =>
      assert.deepEqual(await written(note().setHeader(name, given), name), [expected]));
  }

  it('is refused where it cannot be written', async () => {
    await failure(note().setHeader('In-Reply-To', '<ö@example.test>').render(), 'input', /In-Reply-To.*ASCII/);
    await failure(note().setHeader('Sender', 'Jörg').render(), 'input', /Sender: "Jörg" is not an address/);
    await failure(note().addHeader('Date', 'a').addHeader('date', 'b').render(), 'input', /only one/);
  });

  it('is repeated by addHeader, and replaced by setHeader', async () => {
    const message = note().addHeader('X-Tag', 'a').addHeader('x-tag', 'b');
    assert.deepEqual(await written(message, 'X-Tag'), ['a', 'b']);
    assert.deepEqual(await written(message.setHeader('X-Tag', 'c'), 'X-Tag'), ['c']);
  });

  it('becomes one list where only one is allowed', async () => {
    const message = note({ replyTo: 'account@example.test' })
      .setReplyTo('a@example.test')
      .addHeader('Reply-To', 'b@example.test');
    assert.deepEqual(await written(message, 'Reply-To'), ['a@example.test, b@example.test']);
  });

  it('sets the envelope’s sender if it is Return-Path, and is not written', async () => {
    for (const [message, sender] of [
      [note().setHeader('Return-Path', '<bounces@example.test>'), 'bounces@example.test'],
      [note().setEnvelopeSender('<>'), ''],
    ]) {
      const { envelope, raw } = await rendered(message);
      assert.deepEqual([envelope.sender, envelope.author], [sender, 'dev@example.test']);
      assert.doesNotMatch(String(raw), /Return-Path|bounces/);
    }
  });
});

describe('a long subject', () => {
  it('may have runs of spaces', async () => {
    for (const subject of [
      `${'word '.repeat(100)}a${' '.repeat(40)}${'word '.repeat(90)}words`,
      `a${' '.repeat(2000)}b`,
    ])
      assert.equal((await rendered(note().setSubject(subject))).mail.subject, subject);
  });
});
