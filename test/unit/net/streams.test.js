import assert from 'node:assert/strict';
import { once } from 'node:events';
import { EOL } from 'node:os';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import * as sendoff from '../../../src/index.ts';
import { LineReader } from '../../../src/net/line-reader.ts';
import { chunked, cuts, holds } from '../../support/properties.js';

const { DotTerminatedMessageReader: Reader, DotTerminatedMessageWriter: Writer, ToNetASCIIOutputStream: To } = sendoff;
const { FromNetASCIIInputStream: FromInput, FromNetASCIIOutputStream: FromOutput } = sendoff;

const bytes = text => Buffer.from(text, 'latin1');
const all = async stream => (await buffer(stream)).toString('latin1');
const source = (text, points = []) => Readable.from(chunked(bytes(text), points), { objectMode: false });
const through = (stream, text, points) => all(source(text, points).pipe(stream));
const everyByte = Array.from({ length: 40 }, (_, i) => i);
const tricky = fc.string({ unit: fc.constantFrom('\r', '\n', '.', 'a', '\xff', '\r\n', '\r\n.'), maxLength: 30 });
const anyBytes = fc.oneof(
  tricky,
  fc.uint8Array({ maxLength: 60 }).map(array => Buffer.from(array).toString('latin1')),
);

describe('NetASCII streams', () => {
  for (const [input, from, to] of [
    ['a\r\nb', 'a\nb', 'a\r\nb'],
    ['a\nb', 'a\nb', 'a\r\nb'],
    ['a\rb', 'a\rb', 'a\r\nb'],
    ['\r\r\n', '\r\n', '\r\n\r\n'],
    ['a\r', 'a\r', 'a\r\n'],
  ]) {
    it(`convert ${JSON.stringify(input)} both ways, whole or byte by byte`, async () => {
      for (const points of [[], everyByte]) {
        assert.equal(await through(new FromInput({ eol: '\n' }), input, points), from);
        assert.equal(await through(new FromOutput({ eol: '\n' }), input, points), from);
        assert.equal(await through(new To(), input, points), to);
      }
    });
  }

  it('say whether the local line end differs from CR LF', () => {
    assert.equal(FromInput.isConversionRequired(), EOL !== sendoff.NETASCII_EOL);
    assert.equal(new FromInput({ eol: '\r\n' }).isConversionRequired(), false);
  });

  it('give one result for any bytes, however they are cut', () =>
    holds(
      fc.asyncProperty(anyBytes, cuts, async (text, points) => {
        assert.equal(await through(new To(), text, points), text.split(/\r\n|\r|\n/).join('\r\n'));
        assert.equal(await through(new FromInput({ eol: '\n' }), text, points), text.split('\r\n').join('\n'));
      }),
    ));
});

describe('DotTerminatedMessageWriter', () => {
  for (const [written, wire] of [
    ['', '.\r\n'],
    ['a', 'a\r\n.\r\n'],
    ['a\n', 'a\r\n.\r\n'],
    ['a\r\n', 'a\r\n.\r\n'],
    ['.x', '..x\r\n.\r\n'],
    ['a\n.\nb', 'a\r\n..\r\nb\r\n.\r\n'],
  ]) {
    it(`writes ${JSON.stringify(written)} as ${JSON.stringify(wire)}`, async () => {
      for (const points of [[], everyByte]) assert.equal(await through(new Writer(), written, points), wire);
    });
  }

  it('writes no terminator when it is destroyed', async () => {
    const writer = new Writer();
    const wire = new PassThrough();
    writer.pipe(wire);
    writer.write('half');
    await once(wire, 'readable');
    await once(writer.destroy(), 'close');
    assert.equal(await all(wire.end()), 'half');
  });
});

describe('DotTerminatedMessageReader', () => {
  for (const [wire, read, left] of [
    ['a\r\n..b\r\n.\r\nQUIT\r\n', 'a\r\n.b\r\n', 'QUIT\r\n'],
    ['a\n.\nb\r\n.\r\n', 'a\n.\nb\r\n', ''],
    ['a\r\n.b\r\n.\r\n', 'a\r\nb\r\n', ''],
    ['.\r\nNOOP', '', 'NOOP'],
    ['a\r\n.\nb\r.\r\nc\r\n.\r\n', 'a\r\n\nb\r.\r\nc\r\n', ''],
  ]) {
    it(`reads ${JSON.stringify(wire)} and leaves the rest with the source`, async () => {
      for (const points of [[], everyByte]) {
        const input = source(wire, points);
        assert.equal(await all(new Reader(input)), read);
        assert.equal(await all(input), left);
      }
    });
  }

  it('fails when the source ends before the terminator', () =>
    assert.rejects(all(new Reader(source('a'))), /ended before/));

  it('drains to the terminator when closed early, and leaves the source open', async () => {
    const input = new PassThrough();
    const reader = new Reader(input);
    input.write('one\r\ntwo\r\n');
    assert.equal(await reader.readLine(), 'one');
    const closing = reader.close();
    input.write('three\r\n.\r\nQUIT\r\n');
    await closing;
    assert.equal(await all(input.end()), 'QUIT\r\n');
  });

  it('splits lines on CR LF only', async () => {
    const reader = new Reader(source('a\nb\r\n\r\nc\rd\r\n.\r\n', everyByte));
    const lines = [await reader.readLine(), await reader.readLine(), await reader.readLine(), await reader.readLine()];
    assert.deepEqual(lines, ['a\nb', '', 'c\rd', null]);
  });

  it('converts line ends on request', async () => {
    assert.equal(await all(new Reader(source('a\r\n..b\r\n.\r\n', everyByte), { eol: '\n' })), 'a\n.b\n');
  });

  it('undoes the writer for any bytes, however they are cut', () =>
    holds(
      fc.asyncProperty(anyBytes, cuts, cuts, async (text, first, second) => {
        const input = source(`${await through(new Writer(), text, first)}REST`, second);
        assert.equal(
          await all(new Reader(input)),
          text
            .split(/\r\n|\r|\n/)
            .join('\r\n')
            .replace(/[^\n]$/, '$&\r\n'),
        );
        assert.equal(await all(input), 'REST');
      }),
    ));

  it('gives one result for any wire bytes, however they are cut', () =>
    holds(
      fc.asyncProperty(anyBytes, cuts, async (text, points) => {
        const lines = `${text}\r\n.\r\n`.split('\r\n');
        const expected = lines.slice(0, lines.indexOf('.')).map(line => `${line.replace(/^\./, '')}\r\n`);
        assert.equal(await all(new Reader(source(`${text}\r\n.\r\n`, points))), expected.join(''));
      }),
    ));
});

describe('what a reader does not need of a source that has ended', () => {
  const inATick = work => new Promise(resolve => process.nextTick(() => resolve(work())));
  function ended(text) {
    const input = new Readable({ read() {} });
    for (const piece of [text, null]) input.push(piece);
    return input;
  }

  it('stays there after a line', async () => {
    const input = ended('one\r\nREST');
    assert.deepEqual([await inATick(() => new LineReader(input, 99).readLine()), await all(input)], ['one', 'REST']);
  });

  it('stays there after a message', async () => {
    const input = ended('one\r\n.\r\nREST');
    await inATick(() => new Reader(input).close());
    assert.equal(await all(input), 'REST');
  });

  it('stays there after a message’s line', async () => {
    const reader = new Reader(ended('one\r\ntwo\r\n.\r\n'));
    await once(reader, 'readable');
    assert.deepEqual([await inATick(() => reader.readLine()), await reader.readLine()], ['one', 'two']);
  });
});
