// What Enter and Tab do in Markdown. Where these give no edit, the key keeps its usual meaning.
import { isInFence, lineEnd, lineStart, type Caret, type Edit } from './edit';

const OPENING = /^((?: {0,3}> ?)*)([ \t]*)(?:((?:[-*+]|\d{1,9}[.)])[ \t]+)(\[[ xX]\] )?)?/;
const RULE = /^\s*([-*])(?: +\1){2,} *$/;

/** What stands before a line's words: `> `, then `  `, then `1. `, then `[x] `. */
interface Opening {
  readonly quote: string;
  readonly indent: string;
  readonly marker: string;
  readonly task: string;
  readonly length: number;
}

function openingOf(line: string): Opening {
  const [whole = '', quote = '', indent = '', marker = '', task = ''] = OPENING.exec(RULE.test(line) ? '' : line) ?? [];
  return { quote, indent, marker, task, length: whole.length };
}

const numbered = (marker: string, number: number) => marker.replace(/\d+/, String(number));
const following = (marker: string) => numbered(marker, parseInt(marker) + 1);

/** Enter continues a list, a quote or the indentation of code. On an empty item it steps out by one level. */
export function newLine(caret: Caret): Edit | undefined {
  const { value, selectionStart: from, selectionEnd: to } = caret;
  const [start, end] = [lineStart(value, from), lineEnd(value, to)];
  const opening = openingOf(value.slice(start, from));
  const { quote, indent, marker, task } = opening;
  if (isInFence(value, from)) return quote + indent ? { from, to, insert: `\n${quote}${indent}` } : undefined;
  if (!quote && !marker) return undefined;

  if (!value.slice(start + opening.length, end).trim()) {
    const outer = marker ? quote : quote.replace(/> ?$/, '');
    // Without an empty line, Markdown would count what comes next to the list or quote above.
    const insert = start > 0 ? `${outer.trimEnd()}\n${outer}` : outer;
    return (marker && indent ? shift(caret, 'out') : undefined) ?? { from: start, to: end, insert };
  }
  const next = `\n${quote}${indent}${following(marker)}${task && '[ ] '}`;
  const later = renumber(value.slice(end), { ...opening, marker: following(marker) });
  if (!later.length) return { from, to, insert: next };
  const after = from + next.length;
  return { from, to: end + later.length, insert: next + value.slice(to, end) + later.text, select: [after, after] };
}

/** Makes room for a new item in those that follow it. `length` is how much of `rest` that rewrites. */
function renumber(rest: string, { quote, indent, marker }: Opening): { text: string; length: number } {
  const [old, renewed]: [string[], string[]] = [[], []];
  for (const line of /\d/.test(marker) ? rest.split('\n').slice(1) : []) {
    const isNested = line.startsWith(`${quote}${indent} `);
    if (!isNested && !line.startsWith(quote + indent + marker)) break;
    old.push(`\n${line}`);
    renewed.push(`\n${isNested ? line : line.replace(marker, (marker = following(marker)))}`);
  }
  return { text: renewed.join(''), length: old.join('').length };
}

/** Tab and Shift+Tab move the selected lines of a list or of code. */
export function shift(caret: Caret, way: 'in' | 'out'): Edit | undefined {
  const { value, selectionStart: start, selectionEnd: end } = caret;
  // A selection that ends at the start of a line does not include that line.
  const [from, to] = [lineStart(value, start), lineEnd(value, end > start && value[end - 1] === '\n' ? end - 1 : end)];
  const lines = value.slice(from, to).split('\n');
  const unit = /^\t/m.test(value) ? '\t' : '  ';
  const inCode = isInFence(value, start);
  if (inCode && way === 'in' && start === end) return { from: start, to: end, insert: unit };

  const moved = inCode
    ? lines.map(line => (way === 'in' ? line && unit + line : line.replace(/^(\t| {1,2})/, '')))
    : shiftItems(lines, value.slice(0, from).split('\n').slice(0, -1), way);
  const insert = moved.join('\n');
  if (insert === lines.join('\n')) return undefined;
  const first = Math.max(from, start + (moved[0]?.length ?? 0) - (lines[0]?.length ?? 0));
  const last = Math.max(first, end + insert.length - (to - from));
  return { from, to, insert, select: [start === from && end > start ? from : first, last] };
}

/** An item nests where the words of the item above it start, which under `10. ` is further in than under `- `. */
function shiftItems(lines: readonly string[], above: readonly string[], way: 'in' | 'out'): readonly string[] {
  const { quote, indent, marker } = openingOf(lines[0] ?? '');
  if (!marker) return lines;
  const listStart = above.findLastIndex(line => line.trim() && !openingOf(line).length) + 1;
  const items = above.slice(listStart).map(openingOf);
  const nearest = (depth: number) => items.findLast(item => item.marker && item.indent.length <= depth);

  const parent = nearest(indent.length - (way === 'in' ? 0 : 1));
  const inward = (parent?.indent.length ?? 0) + (parent?.marker ?? marker).length;
  const depth = way === 'in' ? Math.max(inward, indent.length) : (parent?.indent.length ?? 0);
  if (depth === indent.length) return lines;

  const before = nearest(depth);
  let number = before?.indent.length === depth ? parseInt(before.marker) || 0 : 0;
  return lines.map(line => {
    if (!line.trim() || !line.startsWith(quote + indent)) return line;
    const words = line.slice(quote.length + indent.length);
    return quote + ' '.repeat(depth) + words.replace(/^\d+(?=[.)] )/, () => String(++number));
  });
}
