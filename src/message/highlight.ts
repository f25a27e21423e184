import hljs from 'highlight.js/lib/common';
import dart from 'highlight.js/lib/languages/dart';
import dockerfile from 'highlight.js/lib/languages/dockerfile';
import elixir from 'highlight.js/lib/languages/elixir';
import haskell from 'highlight.js/lib/languages/haskell';
import powershell from 'highlight.js/lib/languages/powershell';
import scala from 'highlight.js/lib/languages/scala';
import { CODE_BLOCK, CODE_CELL, CODE_TABLE, SYNTAX } from './mail-styles';
import { escapeHtml } from './markup';

for (const [name, language] of Object.entries({ dart, dockerfile, elixir, haskell, powershell, scala })) {
  hljs.registerLanguage(name, language);
}

/** VS Code's language ids, where highlight.js knows the language by another name. */
const EDITOR_LANGUAGES = new Map([
  ['typescriptreact', 'tsx'],
  ['javascriptreact', 'jsx'],
  ['shellscript', 'bash'],
  ['objective-c', 'objectivec'],
  ['dockercompose', 'yaml'],
  ['vue', 'xml'],
  ['svelte', 'xml'],
]);

/** Highlighting more than this takes long enough to be felt while typing, and Gmail clips the mail anyway. */
const MAX_HIGHLIGHTED = 100_000;
const TAB = 4;

/** Outlook pads only table cells, and keeps indentation only in `pre`. */
export function codeToHtml(source: string, language: string): string {
  const code = expandTabs(source.replace(/\n$/, ''));
  const name = EDITOR_LANGUAGES.get(language) ?? language;
  const known = code.length <= MAX_HIGHLIGHTED && hljs.getLanguage(name) !== undefined;
  const html = known
    ? inlineStyles(hljs.highlight(code, { language: name, ignoreIllegals: true }).value)
    : escapeHtml(code);
  return (
    `<table role="presentation" width="100%" cellpadding="0" cellspacing="0" style="${CODE_TABLE}">` +
    // HTML drops a line end that directly follows <pre>, so the code's own first one survives this one.
    `<tr><td style="${CODE_CELL}"><pre style="${CODE_BLOCK}">\n${html}</pre></td></tr></table>\n`
  );
}

function inlineStyles(html: string): string {
  return html.replace(/<span class="(?:hljs-)?([\w-]+)[^"]*">/g, (_tag, scope: string) => {
    const style = SYNTAX.get(scope);
    return style ? `<span style="${style}">` : '<span>';
  });
}

/** Mail clients each have their own idea of a tab. */
function expandTabs(code: string): string {
  return code.replace(/([^\t\n]*)(\t|\n|$)/g, (whole, run: string, end: string) =>
    end === '\t' ? run + ' '.repeat(TAB - (run.length % TAB)) : whole,
  );
}
