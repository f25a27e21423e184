import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { renderMarkdown } from '../../../src/message/markdown.ts';
import { highlighter } from '../../../src/message/markdown/highlight.ts';
import { codeBlock, codeSpan, escapeHtml, escapeMarkdown } from '../../../src/message/markup.ts';
import { Mail } from '../../../src/index.ts';
import { rendered } from '../../support/messages.js';
import { holds } from '../../support/properties.js';
import { scratch } from '../../support/scratch.js';

const html = source => renderMarkdown(source, undefined, { colour: highlighter() }).html;

describe('Markdown for mail', () => {
  it('uses inline styles only, with highlighted code in a table and tabs as spaces', () => {
    const page = html('# T\n\n| a |\n|--:|\n| 1 |\n\n```typescriptreact\nif (x) {\n\treturn "a";\n}\n```');
    assert.doesNotMatch(page, /class=|<style|<link/);
    assert.match(page, /<td style="[^"]*border[^"]*text-align:right">1/);
    assert.match(page, /<table[^>]*><tr><td[^>]*><pre[^>]*>\n<span style="color:#\w+">if<\/span> \(x\) \{\n {4}<span/);
  });

  it('keeps a single line break, and leaves raw HTML, script links and file names as text', () => {
    assert.match(html('a\nb'), /a<br>\nb/);
    assert.doesNotMatch(html('<script>x</script> <img src=x> [a](javascript:x) README.md'), /<script|<img|<a /);
  });

  it('colours the lines of a diff', () =>
    assert.match(html('```diff\n-old\n+new\n```'), /#ffebe9[^>]*>-old<[^]*#dafbe1[^>]*>\+new</));

  it('makes a text part without escapes or image paths, and with code untouched', () => {
    assert.equal(
      renderMarkdown('\\*a ![shot](x.png) `\\*`\n\n```\n\\*\n```').text,
      '*a [image: shot] `\\*`\n\n```\n\\*\n```',
    );
  });

  it('sends local images inline, once each, and only when told where to look', async () => {
    const baseDir = scratch({ 'my shot.png': 'png', 'key.txt': 'secret' });
    fs.symlinkSync(path.join(baseDir, 'key.txt'), path.join(baseDir, 'link.png'));
    const source = '![a](my%20shot.png) ![b](<my shot.png>) ![c](key.txt) ![d](link.png)';
    const { mail } = await rendered(
      Mail.newMessage({ from: 'dev@example.test' }).addRecipient('ann@example.test').setMarkdown(source, { baseDir }),
    );
    assert.deepEqual(
      mail.attachments.map(({ filename }) => filename),
      ['my shot.png'],
    );
    assert.equal(mail.html.split(`src="cid:${mail.attachments[0].cid}"`).length, 3);
    assert.deepEqual(renderMarkdown(`![a](${path.join(baseDir, 'my%20shot.png')})`).images, []);
  });

  it('keeps any text as text, in prose and in code', () => {
    const text = fc
      .string({ unit: fc.constantFrom(...'`*_[]()<>!#|~\\&;-+=1. a', '```', 'amp'), minLength: 1 })
      .filter(value => value.trim());
    return holds(
      fc.property(text, value => {
        const inner = (source, tag) => new RegExp(`<${tag} [^>]*>\n?([^]*)</${tag}>`).exec(html(source))?.[1];
        assert.equal(inner(escapeMarkdown(value), 'p'), escapeHtml(value.replace(/ +/g, ' ').trim()));
        assert.equal(inner(`x ${codeSpan(value.trim())}`, 'code'), escapeHtml(value.trim()));
        assert.equal(inner(codeBlock(value), 'pre'), escapeHtml(value));
      }),
      1000,
    );
  });
});
