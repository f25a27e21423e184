import '@github/markdown-toolbar-element';
import { element, icon, isCommandKey, keyName, latinKey } from '../dom';

/** The library's name for a style, its icon, its label and its key. The keys are those of GitHub's comment box. */
const STYLES: readonly (readonly [style: string, icon: string, label: string, key?: string])[] = [
  ['header-3', 'heading', 'Heading'],
  ['bold', 'bold', 'Bold', 'B'],
  ['italic', 'italic', 'Italic', 'I'],
  ['quote', 'quote', 'Quote', 'Shift+.'],
  ['code', 'code', 'Code', 'E'],
  ['link', 'link', 'Link', 'K'],
  ['unordered-list', 'bullets', 'Bulleted List', 'Shift+8'],
  ['ordered-list', 'numbers', 'Numbered List', 'Shift+7'],
  ['task-list', 'tasks', 'Task List'],
  ['mention', 'mention', 'Mention'],
];

/** The buttons that format the selection in a text area. */
export class Toolbar {
  readonly element = document.createElement('markdown-toolbar');
  readonly #byKey = new Map<string | undefined, HTMLElement>();

  constructor(area: HTMLTextAreaElement) {
    this.element.setAttribute('for', area.id);
    this.element.ariaLabel = 'Markdown';
    for (const [style, shape, label, key] of STYLES) {
      const title = key ? `${label} (${keyName(key)})` : label;
      const attributes = { type: 'button', class: 'quiet', tabindex: '-1', 'aria-label': label, title };
      const control = element('button', { ...attributes, 'data-md-button': style }, icon(shape));
      this.element.append(control);
      this.#byKey.set(key, control);
    }
    this.element.addEventListener('mousedown', event => event.preventDefault());
  }

  /** The button that this key press stands for. */
  buttonFor(event: KeyboardEvent): HTMLElement | undefined {
    if (!isCommandKey(event)) return undefined;
    const key = event.code === 'Period' && event.shiftKey ? '.' : latinKey(event);
    return this.#byKey.get(event.shiftKey ? `Shift+${key}` : key);
  }
}
