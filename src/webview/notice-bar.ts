import type { Notice } from './contract';
import { button, element, icon } from './dom';

/** Something that the form has to say, with what can be done about it. */
export class NoticeBar {
  readonly element = element('div', { class: 'notice', hidden: '' });
  readonly #words = element('div', { class: 'words', role: 'status' });
  readonly #actions = element('div', { class: 'actions' });
  readonly #progress = element('progress', { max: '1', 'aria-label': 'Progress' });
  /** A timer's changes are not read out, as the rest of the words are. */
  readonly #seconds = element('span', { role: 'timer' });
  #nextSecond?: number;
  #shown?: string;
  #shownActions = '';

  constructor(private readonly onAction?: (action: string) => void) {
    this.element.append(this.#progress, icon('tone'), this.#words, this.#actions);
  }

  /** `now` is the time by the clock that the notice's `until` goes by. */
  show(notice: Notice | undefined, now = Date.now()): void {
    // A screen reader would read the same words out again.
    if (JSON.stringify(notice) === this.#shown) return;
    this.#shown = JSON.stringify(notice);
    const { tone, text = '', points = [], actions = [], progress, until } = notice ?? {};
    this.element.hidden = !notice;
    this.element.className = `notice ${tone}`;
    this.#words.setAttribute('role', tone === 'error' || tone === 'warning' ? 'alert' : 'status');
    this.#words.replaceChildren(
      text,
      until === undefined ? '' : this.#seconds,
      points.length > 0 ? element('ul', {}, ...points.map(point => element('li', {}, point))) : '',
    );
    clearTimeout(this.#nextSecond);
    if (until !== undefined) this.#countDown(Date.now() + until - now);
    this.#progress.hidden = tone !== 'progress';
    if (progress === undefined) this.#progress.removeAttribute('value');
    else this.#progress.value = progress;
    // Cancel has to stay the same element through the progress reports, or a click on it could be lost.
    if (actions.join() === this.#shownActions) return;
    this.#shownActions = actions.join();
    this.#actions.replaceChildren(...actions.map(action => button(action, () => this.onAction?.(action))));
  }

  #countDown(end: number): void {
    const left = end - Date.now();
    this.#seconds.textContent = ` ${Math.max(1, Math.ceil(left / 1000))} s…`;
    if (left > 1000) this.#nextSecond = setTimeout(() => this.#countDown(end), left % 1000 || 1000);
  }
}
