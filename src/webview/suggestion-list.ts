import type { Chip } from './contract';
import { element } from './dom';

/** Completions for a field, following the ARIA combobox pattern: the focus stays in the field. */
export class SuggestionList {
  readonly element: HTMLUListElement;
  #items: readonly Chip[] = [];
  #active = -1;

  constructor(
    private readonly input: HTMLInputElement | HTMLTextAreaElement,
    private readonly onPick: (chip: Chip) => void,
  ) {
    this.element = element('ul', {
      id: `${input.id}-suggestions`,
      class: 'suggestions',
      role: 'listbox',
      'aria-label': 'Suggestions',
    });
    // ARIA allows a text area no other role than its own.
    if (input instanceof HTMLInputElement) input.role = 'combobox';
    input.setAttribute('aria-autocomplete', 'list');
    input.setAttribute('aria-controls', this.element.id);
    this.show([]);
  }

  get isOpen(): boolean {
    return this.#items.length > 0;
  }

  get active(): Chip | undefined {
    return this.#items[this.#active];
  }

  show(items: readonly Chip[], active = -1): void {
    this.#items = items;
    this.#active = active;
    this.element.hidden = !this.isOpen;
    this.element.replaceChildren(...items.map((item, index) => this.#option(item, index)));
    if (this.input.role) this.input.setAttribute('aria-expanded', String(this.isOpen));
    if (this.active) this.input.setAttribute('aria-activedescendant', `${this.element.id}-${active}`);
    else this.input.removeAttribute('aria-activedescendant');
  }

  move(by: 1 | -1): void {
    const count = this.#items.length;
    this.show(this.#items, this.#active < 0 && by < 0 ? count - 1 : (this.#active + by + count) % count);
  }

  #option(item: Chip, index: number): HTMLElement {
    const attributes = {
      id: `${this.element.id}-${index}`,
      role: 'option',
      'aria-selected': String(index === this.#active),
    };
    const option = element(
      'li',
      attributes,
      element('span', { class: 'name' }, item.label),
      element('span', { class: 'detail' }, item.detail ?? ''),
    );
    option.addEventListener('mousedown', event => {
      event.preventDefault();
      this.onPick(item);
    });
    return option;
  }
}
