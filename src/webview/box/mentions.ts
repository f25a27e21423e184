import type { Chip } from '../contract';
import { SuggestionList } from '../suggestion-list';
import { isInCode } from './edit';
import { applyEdit, placeOf } from './text-area';

export interface People {
  suggest(typed: string): Promise<readonly Chip[]>;
  /** Makes them a recipient. False if they are one already. */
  add(person: Chip): boolean;
  remove(person: Chip): void;
}

/** An `@` that starts a word, unlike the one in an address. */
const MENTION = /(?<![^\s(])@[\p{L}\p{M}\d._-]{0,40}$/u;

const mentionOf = ({ name, label }: Chip) => `@${name ?? label}`;

/** Completes `@ann` to a person, who then gets the message. */
export class Mentions {
  readonly list: SuggestionList;
  /** Those who are recipients only through a mention, and whether it still stands. */
  readonly #added = new Map<Chip, boolean>();
  /** Where the open list's `@` is. */
  #start = -1;

  constructor(
    private readonly area: HTMLTextAreaElement,
    private readonly people: People,
  ) {
    this.list = new SuggestionList(area, person => this.#pick(person));
    area.addEventListener('input', event => {
      const isUndoOrRedo = /^history/.test(event.inputType);
      this.#followMentions(isUndoOrRedo);
      // Until an answer comes, Enter must not take someone who matched only the earlier letters.
      if (this.list.isOpen) this.list.show([]);
      if (!isUndoOrRedo) void this.#suggest();
    });
    for (const type of ['blur', 'pointerdown']) area.addEventListener(type, () => this.list.show([]));
    document.addEventListener('selectionchange', () => this.list.isOpen && !this.#typed() && this.list.show([]));
  }

  actionFor({ key, shiftKey }: KeyboardEvent): (() => void) | undefined {
    const { active } = this.list;
    if (!active || shiftKey || !this.#typed()) return undefined;
    if (key === 'ArrowDown' || key === 'ArrowUp') return () => this.list.move(key === 'ArrowDown' ? 1 : -1);
    if (key === 'Escape') return () => this.list.show([]);
    return key === 'Enter' || key === 'Tab' ? () => this.#pick(active) : undefined;
  }

  /** From the `@` to the caret. */
  #typed(): string | undefined {
    const { value, selectionStart: at, selectionEnd } = this.area;
    const typed = MENTION.exec(value.slice(Math.max(0, at - 50), at))?.[0];
    return typed && at === selectionEnd && !isInCode(value, at) ? typed : undefined;
  }

  async #suggest(): Promise<void> {
    const typed = this.#typed();
    if (!typed) return;
    const people = await this.people.suggest(typed.slice(1));
    if (typed !== this.#typed() || document.activeElement !== this.area) return;
    this.#start = this.area.selectionStart - typed.length;
    this.list.show(people, 0);
    if (people.length > 0) this.#place();
  }

  #place(): void {
    const { left, top, bottom } = placeOf(this.area, this.#start);
    const { style, offsetWidth, offsetHeight } = this.list.element;
    style.left = `${Math.max(0, Math.min(left, innerWidth - offsetWidth - 8))}px`;
    style.top = `${bottom + offsetHeight > innerHeight ? Math.max(0, top - offsetHeight) : bottom}px`;
  }

  #pick(person: Chip): void {
    applyEdit(this.area, { from: this.#start, to: this.area.selectionStart, insert: `${mentionOf(person)} ` });
    if (this.people.add(person)) this.#added.set(person, true);
  }

  /** Only undo takes a recipient back. Deleting the name by hand leaves them. */
  #followMentions(isUndoOrRedo: boolean): void {
    for (const [person, stood] of this.#added) {
      const stands = this.area.value.includes(`${mentionOf(person)} `);
      if (isUndoOrRedo && stands !== stood) this.people[stands ? 'add' : 'remove'](person);
      this.#added.set(person, stands);
    }
  }
}
