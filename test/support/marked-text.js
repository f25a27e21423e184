/** Applies a rule of the Message box to a text in which ‸ is the caret, or ‹ and › are around the selection. */
export function edited(marked, rule) {
  const [before, selected, after] = marked.replace('‸', '‹›').split(/[‹›]/);
  const value = before + selected + after;
  const edit = rule({ value, selectionStart: before.length, selectionEnd: before.length + selected.length });
  if (!edit) return undefined;
  const text = value.slice(0, edit.from) + edit.insert + value.slice(edit.to);
  const [start, end = start] = edit.select ?? [edit.from + edit.insert.length];
  return `${text.slice(0, start)}‹${text.slice(start, end)}›${text.slice(end)}`.replace('‹›', '‸');
}
