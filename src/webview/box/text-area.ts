// What a text area has no method for.
import { element } from '../dom';
import type { Edit } from './edit';

/** Chromium lays the text out anew for each line that is inserted as text: a second for a thousand lines. */
const MANY_LINES = 30;

/** Goes through `execCommand`, the only way to change the text that keeps the browser's undo history. */
export function applyEdit(area: HTMLTextAreaElement, { from, to, insert, select }: Edit): void {
  area.focus();
  area.setSelectionRange(from, to);
  const asMarkup = () => insert.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const isDone = insert.split('\n').length > MANY_LINES && document.execCommand('insertHTML', false, asMarkup());
  if (!isDone) document.execCommand(insert ? 'insertText' : 'delete', false, insert);
  const [start, end] = select ?? [from + insert.length, from + insert.length];
  area.setSelectionRange(start, end);
}

/** Where a character is in the window, measured on a copy that is laid out in the same way. */
export function placeOf(area: HTMLTextAreaElement, at: number): DOMRect {
  const mark = element('span', {}, area.value.charAt(at));
  const copy = element('div', { class: 'box mirror', dir: 'auto' }, area.value.slice(0, at), mark);
  const { left, top } = area.getBoundingClientRect();
  const width = area.clientWidth + 2 * area.clientLeft;
  copy.style.cssText = `left:${left}px;top:${top - area.scrollTop}px;width:${width}px`;
  area.after(copy);
  const place = mark.getBoundingClientRect();
  copy.remove();
  return place;
}
