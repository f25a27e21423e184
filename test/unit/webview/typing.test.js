import assert from 'node:assert/strict';
import { newLine, shift } from '../../../src/webview/box/typing.ts';
import { edited } from '../../support/marked-text.js';

const each = (rule, cases) => {
  for (const [before, after] of cases) assert.equal(edited(before, rule), after, JSON.stringify(before));
};

describe('Enter in the Message box', () => {
  it('continues lists, tasks and quotes', () =>
    each(newLine, [
      ['- a‸', '- a\n- ‸'],
      ['  * a‸b', '  * a\n  * ‸b'],
      ['9) a‸', '9) a\n10) ‸'],
      ['- [x] a‸', '- [x] a\n- [ ] ‸'],
      ['> > a‸', '> > a\n> > ‸'],
      ['> 1. a‹b›', '> 1. a\n> 2. ‸'],
    ]));

  it('renumbers the items that follow, and no others', () =>
    each(newLine, [
      ['1. a‸\n2. b\n   1. c\n3. d\n\n4. e', '1. a\n2. ‸\n3. b\n   1. c\n4. d\n\n4. e'],
      ['1. a‸\n1. b', '1. a\n2. ‸\n1. b'],
    ]));

  it('steps out of an empty item, leaving the empty line that ends a list', () =>
    each(newLine, [
      ['- a\n- ‸', '- a\n\n‸'],
      ['- [ ] ‸', '‸'],
      ['1. a\n   1. b\n   2. ‸', '1. a\n   1. b\n2. ‸'],
      ['> a\n> ‸', '> a\n\n‸'],
      ['> - a\n> - ‸', '> - a\n>\n> ‸'],
      ['> > a\n> > ‸', '> > a\n>\n> ‸'],
    ]));

  it('keeps the indentation of code, where a dash is no list', () =>
    each(newLine, [
      ['```yaml\n  - a‸', '```yaml\n  - a\n  ‸'],
      ['````\n```\n- a‸', undefined],
      ['```\nx\n```\n- a‸', '```\nx\n```\n- a\n- ‸'],
      ['```x``` y\n- a‸', '```x``` y\n- a\n- ‸'],
    ]));

  it('leaves prose, rules and the signature mark alone', () => {
    for (const text of ['a‸', '-- ‸', '* * *‸', '-1 is odd‸', '**a** b‸', '3.14 is‸', '‸- a', '  a‸'])
      assert.equal(edited(text, newLine), undefined, text);
  });
});

describe('Tab in the Message box', () => {
  it('nests an item where the words of the one above start', () =>
    each(
      caret => shift(caret, 'in'),
      [
        ['- a\n- b‸', '- a\n  - b‸'],
        ['10. a\n11. ‸b', '10. a\n    1. ‸b'],
        ['1. a\n   1. b\n2. c‸', '1. a\n   1. b\n   2. c‸'],
        ['- a\n‹- b\n- c\n›- d', '- a\n‹  - b\n  - c\n›- d'],
        ['> - a\n> - b‸', '> - a\n>   - b‸'],
      ],
    ));

  it('indents code with what the text already uses', () =>
    each(
      caret => shift(caret, 'in'),
      [
        ['```\n‸a', '```\n  ‸a'],
        ['```\n\ta\n‸b', '```\n\ta\n\t‸b'],
        ['```\n‹a\n\nb›', '```\n‹  a\n\n  b›'],
      ],
    ));

  it('goes back with Shift', () =>
    each(
      caret => shift(caret, 'out'),
      [
        ['1. a\n   - b\n     - c‸', '1. a\n   - b\n   - c‸'],
        ['```\n ‸   a', '```\n‸  a'],
      ],
    ));

  it('is left to move the focus where there is nothing to indent', () => {
    for (const text of ['a‸', '- a\n  - b‸', '```\na\n```\n‸'])
      assert.equal(
        edited(text, at => shift(at, 'in')),
        undefined,
      );
    for (const text of ['- a‸', '```\na‸'])
      assert.equal(
        edited(text, at => shift(at, 'out')),
        undefined,
      );
  });
});
