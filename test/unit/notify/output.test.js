import assert from 'node:assert/strict';
import fc from 'fast-check';
import { OutputDigest } from '../../../src/notify/output-digest.ts';
import { chunked, cuts, holds } from '../../support/properties.js';

function digest(chunks, secrets) {
  const output = new OutputDigest(secrets);
  const write = output.channel();
  for (const chunk of [chunks].flat()) write(Buffer.from(chunk));
  return output.finish();
}

describe('a command’s output', () => {
  it('is left as a terminal would show it', () => {
    const raw =
      '\x1b]633;C\x07\x1b[1;31mred\x1b[0m\r\n10%\r50%\x1b[K\r100%\nab\bc\nlayer 1\n\x1b[1A\x1b[2Klayer 2\n\x1b[?25h';
    assert.equal(digest(raw).tail, 'red\n100%\nac\nlayer 2');
  });

  it('is read in UTF-8, UTF-16 or Windows-1252', () => {
    const forms = [
      Buffer.from('\ufeff5 €\n'),
      Buffer.from('\ufeff5 €\r\n', 'utf16le'),
      Buffer.from('5 \x80\n', 'latin1'),
    ];
    assert.deepEqual(
      forms.map(bytes => digest([bytes]).tail),
      ['5 €', '5 €', '5 €'],
    );
  });

  it('has its secrets masked in the errors, the tail and the log', () => {
    const key = [
      '-----BEGIN RSA',
      'PRIVATE KEY-----\nMIIEowIBAAKCAQEAabcdefgh\nAb==\n-----END RSA',
      'PRIVATE KEY-----',
    ].join(' ');
    const output = digest(`a.c:1: error: bad s3cr3t-value\n${key}\nghp_\x1b[1m${'a'.repeat(36)}\ndone\n`, [
      's3cr3t-value',
    ]);
    const expected = 'a.c:1: error: bad [masked]\n[masked] (a private key)\n[masked]\ndone';
    assert.deepEqual(
      [output.errors, output.tail, output.log()],
      [['a.c:1: error: bad [masked]'], expected, `${expected}\n`],
    );
  });

  it('keeps its start, its end and an error from the middle, however long it is', () => {
    const filler = Array(400).fill(Buffer.from('some ordinary line of output\n'.repeat(2000)));
    const output = digest([
      'first\n',
      ...filler,
      'b.c:9:1: error: middle\n',
      ...filler,
      ...Array(400).fill(Buffer.alloc(60_000, '9%\r')),
      '\nlast',
    ]);
    assert.deepEqual([output.errors, output.tail.split('\n').length], [['b.c:9:1: error: middle'], 40]);
    assert.match(output.log(), /^first\n[^]*MB of output left out[^]*\n9%\nlast\n$/);
    assert.ok(output.log().length < 2.5 * 2 ** 20);
  });

  it('comes out the same however it is cut', () =>
    holds(
      fc.property(
        fc.string({ unit: fc.constantFrom('é', '😀', '\n', '\r', '\x1b[31m', 'a.c:1: error', ' ') }),
        cuts,
        (text, points) => {
          const [whole, pieces] = [digest(text), digest(chunked(Buffer.from(text), points))];
          assert.deepEqual([pieces.tail, pieces.errors], [whole.tail, whole.errors]);
        },
      ),
    ));

  for (const [tool, raw, expected] of [
    ['gcc', 'a.c:2:1: warning: unused error\na.c:3:5: error: expected ;\n', 'a.c:3:5: error: expected ;'],
    ['tsc', 'src/a.ts(7,3): error TS2322: No.\nFound 1 error in src/a.ts:7\n', 'src/a.ts(7,3): error TS2322: No.'],
    ['Go', './main.go:12:3: undefined: x\n', './main.go:12:3: undefined: x'],
    [
      'Rust',
      'error[E0308]: mismatched types\n --> src/main.rs:4:18\n',
      'src/main.rs:4: error[E0308]: mismatched types',
    ],
    ['Maven', '[ERROR] /p/App.java:[5,9] cannot find symbol\n', '[ERROR] /p/App.java:[5,9] cannot find symbol'],
    ['ESLint', '/p/a.js\n  3:7  error  x is unused  no-unused-vars\n', '/p/a.js:3: error x is unused no-unused-vars'],
    [
      'Python',
      'Traceback:\n  File "a.py", line 1, in f\n    g()\n  File "b.py", line 8, in g\n    raise KeyError(1)\nKeyError: 1\n',
      'b.py:8: KeyError: 1',
    ],
    [
      'Node',
      '✔ handles an error\nTypeError: no\n    at x (node:internal/a.js:1:1)\n    at f (/p/a.js:4:9)\n',
      '/p/a.js:4: TypeError: no',
    ],
    ['a tool that names no place', 'Tests: 0 failed\nfatal: no such branch\n', 'fatal: no such branch'],
  ]) {
    it(`gives the first error of ${tool}`, () => {
      assert.deepEqual(digest(raw).errors, [expected]);
      assert.deepEqual(digest(raw.split(/(?<=\n)/)).errors, [expected]);
    });
  }
});
