import { isCommandKey, latinKey } from './dom';

/**
 * Does Select All, Undo and Redo at once, in every field of the page. The workbench would send them back a moment later,
 * when they would act on what has been typed since.
 */
export function keepEditingKeys(): void {
  document.addEventListener('keydown', event => {
    const { target } = event;
    const command = commandFor(event);
    if (!command || !(target instanceof HTMLInputElement || target instanceof HTMLTextAreaElement)) return;
    event.preventDefault();
    event.stopPropagation();
    if (command === 'selectAll' || !target.readOnly) document.execCommand(command);
  });
}

function commandFor(event: KeyboardEvent): 'selectAll' | 'undo' | 'redo' | undefined {
  if (event.isComposing || !isCommandKey(event)) return undefined;
  const letter = latinKey(event);
  if (letter === 'A' && !event.shiftKey) return 'selectAll';
  if (letter === 'Z') return event.shiftKey ? 'redo' : 'undo';
  return letter === 'Y' ? 'redo' : undefined;
}
