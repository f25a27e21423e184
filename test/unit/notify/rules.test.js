import assert from 'node:assert/strict';
import { renderMarkdown } from '../../../src/message/markdown.ts';
import { readRules, readTaskDefinition, ruleMatches } from '../../../src/notify/definitions.ts';
import { RateLimit } from '../../../src/notify/rate-limit.ts';
import { taskMail } from '../../../src/notify/task-mail.ts';
import { isDue, TRIGGERS } from '../../../src/notify/trigger.ts';

const to = 'ann@example.test';

describe('when a result is mailed', () => {
  for (const [what, exitCode, failedBefore, expected] of [
    ['a pass', 0, false, 'success always'],
    ['a fix', 0, true, 'success always fixed change'],
    ['a break', 1, false, 'failure always change'],
    ['another failure', 1, true, 'failure always'],
  ]) {
    it(`${what} is mailed on: ${expected}`, () =>
      assert.equal(TRIGGERS.filter(on => isDue(on, 5, { exitCode, failedBefore, seconds: 5 })).join(' '), expected));
  }

  it('a loop gets one notice, and mails again once it has calmed down', () => {
    const limit = new RateLimit();
    const verdicts = Array.from({ length: 1000 }, (_, second) => limit.take('a', second * 1000));
    assert.deepEqual(
      ['allowed', 'notice'].map(kind => verdicts.filter(verdict => verdict === kind).length),
      [10, 1],
    );
    assert.deepEqual([limit.take('b', 1e6), limit.take('a', 1e7)], ['allowed', 'allowed']);
  });
});

describe('rules and definitions', () => {
  it('match a name or a glob, in which slashes and brackets are ordinary', () => {
    const matches = (task, name) => ruleMatches({ task }, [name]);
    assert.deepEqual(
      [
        matches('npm: *', 'npm: build - web/app'),
        matches('build (x)*', 'build (x) 2'),
        matches('[a]', 'a'),
        matches('build', 'rebuild'),
      ],
      [true, true, false, false],
    );
  });

  it('report each mistake with its field, and keep the rules that are right', () => {
    const { rules, mistakes } = readRules([
      { task: 'a', to },
      { to },
      { task: 'a' },
      { task: 'a', to, minSeconds: '5' },
      { task: 'a', too: to },
      { task: 'a', to, body: '{{x}}' },
    ]);
    assert.equal(rules.length, 1);
    const expected = [
      /Rule 2.*"task" is missing/,
      /Rule 3.*no recipient/,
      /"minSeconds" must be a number/,
      /"too" is not a known field/,
      /"body".*\{\{x\}\}, which is unknown/,
    ];
    expected.forEach((words, index) => assert.match(mistakes[index], words));
  });

  it('refuse what needs a command where there is none', () => {
    assert.throws(() => readTaskDefinition({ to, on: 'failure' }, 'a'), /"on" but no "command"/);
    assert.throws(() => readTaskDefinition({ to, body: '{{output}}' }, 'a'), /needs a "command"/);
  });
});

describe('the mail about a task', () => {
  const output = { errors: [], tail: '```\n<b>{{task}}</b> ![x](/etc/a.png)', log: () => '' };
  const run = {
    task: '*all* <i>',
    folder: '/p/shop',
    branch: 'main',
    result: { exitCode: 1, seconds: 125, failedBefore: false, output },
  };

  it('keeps the task’s name and output as text', () => {
    const { subject, body } = taskMail({}, run);
    const { html, text, images } = renderMarkdown(body, '/');
    assert.deepEqual([subject, images], ['Failed: *all* <i> (shop)', []]);
    assert.match(html, /\*all\* &lt;i&gt; in shop[^]*2 min 5 s[^]*```\n&lt;b&gt;\{\{task\}\}/);
    assert.match(text, /\*all\* <i> in shop/);
  });

  it('fills a template once, and leaves the editor’s variables and an escaped placeholder', () =>
    assert.equal(
      taskMail({ body: '${x} \\{{task}} {{ exitCode }} {{output}}' }, run).body,
      `\${x} {{task}} 1 ${output.tail}`,
    ));
});
