import type { Notice } from './contract';
import { button, element, icon } from './dom';

/** What the form has to say about the send, with what can be done about it. */
export class NoticeBar {
  readonly element = element('div', { class: 'notice', hidden: '' });
  readonly #words = element('div', { class: 'words', role: 'status' });
  readonly #actions = element('div', { class: 'actions' });
  readonly #progress = element('progress', { max: '1', 'aria-label': 'Progress' });
  #shownActions = '';

  constructor(private readonly onAction: (action: string) => void) {
    this.element.append(this.#progress, icon('tone'), this.#words, this.#actions);
  }

  show(notice: Notice | undefined): void {
    const { tone, text = '', points = [], actions = [], progress } = notice ?? {};
    this.element.hidden = !notice;
    this.element.className = `notice ${tone}`;
    this.#words.setAttribute('role', tone === 'error' || tone === 'warning' ? 'alert' : 'status');
    this.#words.replaceChildren(
      text,
      points.length > 0 ? element('ul', {}, ...points.map(point => element('li', {}, point))) : '',
    );
    this.#progress.hidden = tone !== 'progress';
    if (progress === undefined) this.#progress.removeAttribute('value');
    else this.#progress.value = progress;
    // Cancel has to stay the same element through the progress reports, or a click on it could be lost.
    if (actions.join() === this.#shownActions) return;
    this.#shownActions = actions.join();
    this.#actions.replaceChildren(...actions.map(action => button(action, () => this.onAction(action))));
  }
}
