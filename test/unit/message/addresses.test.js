import assert from 'node:assert/strict';
import fc from 'fast-check';
import { formatMailbox } from '../../../src/message/address.ts';
import { parseAddressList } from '../../../src/message/address-list.ts';
import { expandGroups } from '../../../src/message/groups.ts';
import { holds } from '../../support/properties.js';

const read = text =>
  parseAddressList(text).map(({ mailbox, text }) =>
    mailbox ? `${mailbox.name}|${mailbox.address}` : `wrong: ${text}`,
  );
const ANN = '|ann@example.test';
const BOB = '|bob@example.test';

describe('address lists', () => {
  for (const [text, ...expected] of [
    ['Ann <ann@example.test>; bob@example.test,', `Ann${ANN}`, BOB],
    ['ann@example.test\r\nbob@example.test\n', ANN, BOB],
    ['ann@example.test bob@example.test', ANN, BOB],
    ['ann@example.test，bob@example.test', ANN, BOB],
    ['Ann <ann@example.test> Bob <bob@example.test>', `Ann${ANN}`, `Bob${BOB}`],
    ['mailto:ann%2Bci@example.test?subject=Hi', '|ann+ci@example.test'],
    ['Ann <mailto:ann@example.test>', `Ann${ANN}`],
    ['Ann <ann@example.test<mailto:ann@example.test>>', `Ann${ANN}`],
    [
      'Lee, Ann <ann@example.test>; van Berg, Bob, Jr. <bob@example.test>',
      `Lee, Ann${ANN}`,
      `van Berg, Bob, Jr.${BOB}`,
    ],
    ['bob@example.test, Lee, Ann <ann@example.test>', BOB, `Lee, Ann${ANN}`],
    ["'ann@example.test' <ann@example.test>", ANN],
    ['\u200bann@example.test\u00a0,\ufeff Bob\u00a0B <bob@\u200dexample.test>', ANN, `Bob B${BOB}`],
    ['A. B. Tester <ann@example.test>', `A. B. Tester${ANN}`],
    ['Help (Billing, EU) <ann@example.test>', `Help (Billing, EU)${ANN}`],
    ['"Lee, \\"Ann\\" <x>" <ann@example.test>', `Lee, "Ann" <x>${ANN}`],
    ['ann@example.test (Ann Lee)', `Ann Lee${ANN}`],
    ["O'Neil+Tag@Example.test", "|O'Neil+Tag@Example.test"],
    ['"ann lee"@example.test', '|"ann lee"@example.test'],
    ['josé@bücher.example.test', '|josé@xn--bcher-kva.example.test'],
    ['root@[127.0.0.1]', '|root@[127.0.0.1]'],
    ['root, Ann <ann@example.test>', 'wrong: root', `Ann${ANN}`],
  ]) {
    it(`reads ${JSON.stringify(text)}`, () => assert.deepEqual(read(text), expected));
  }

  for (const text of [
    ...[
      'root',
      'ann@@example.test',
      'ann@example..test',
      'ann@example.test.',
      '.ann@example.test',
      'ann@',
      '@example.test',
      '<>',
    ],
    ...[
      'Ann ann@example.test',
      'Ann <ann@example.test',
      'ann@exämple.test/x',
      'ann@-example.test',
      'a\0b@example.test',
    ],
    ...['bob@example.test Ann <ann@example.test>', 'RCPT TO:<eve@example.test>', 'Bcc: eve@example.test'],
  ]) {
    it(`marks ${JSON.stringify(text)} as wrong, and keeps it as typed`, () =>
      assert.deepEqual(read(text), [`wrong: ${text}`]));
  }

  it('reads back any name as it formats it', () => {
    const names = fc.string({ unit: fc.oneof(fc.constantFrom(...'",;<>()\\@:\' .'), fc.constantFrom(...'aZé山😀')) });
    return holds(
      fc.property(names, name => {
        const mailbox = { name: name.trim(), address: 'ann@example.test' };
        const text = formatMailbox(mailbox);
        assert.deepEqual(parseAddressList(`${text}, ${text}`), Array(2).fill({ kind: 'mailbox', mailbox }));
      }),
      1000,
    );
  });
});

describe('groups', () => {
  const groups = { Team: ['Ann <ann@example.test>, ops'], ops: ['bob@example.test', 'team'] };

  it('expand in any case, inside each other and in a circle', () =>
    assert.deepEqual(expandGroups(['TEAM, Cy <cy@example.test>'], groups), [
      'Ann <ann@example.test>',
      'bob@example.test',
      'Cy <cy@example.test>',
    ]));

  it('leave an unknown name to be reported', () =>
    assert.deepEqual(expandGroups(['constructor'], groups), ['constructor']));
});
