/** The box's text, and what is selected in it. */
export interface Caret {
  readonly value: string;
  readonly selectionStart: number;
  readonly selectionEnd: number;
}

/** One step of the undo history. */
export interface Edit {
  readonly from: number;
  readonly to: number;
  readonly insert: string;
  /** What is selected afterwards. By default the caret follows the inserted text. */
  readonly select?: readonly [start: number, end: number];
}

export const lineStart = (text: string, at: number): number => (at === 0 ? 0 : text.lastIndexOf('\n', at - 1) + 1);

export function lineEnd(text: string, at: number): number {
  const end = text.indexOf('\n', at);
  return end < 0 ? text.length : end;
}

/** Whether this place is between the lines that open and close a block of code (CommonMark 4.5). */
export function isInFence(text: string, at: number): boolean {
  const earlierLines = text.slice(0, lineStart(text, at));
  let open = '';
  for (const [, fence = '', rest = ''] of earlierLines.matchAll(/^[ \t>]*(?:[-*+] |\d+[.)] )?(`{3,}|~{3,})(.*)/gm)) {
    if (!open) open = rest.includes('`') ? '' : fence;
    else if (fence.startsWith(open) && !rest.trim()) open = '';
  }
  return open !== '';
}

/** In a fence, or after a backtick that its line has not closed yet. */
export function isInCode(text: string, at: number): boolean {
  const backticks = text.slice(lineStart(text, at), at).match(/`+/g) ?? [];
  return backticks.length % 2 === 1 || isInFence(text, at);
}
