import { fingerprint, type Chip, type FromForm, type PageState, type Question, type ToForm } from './contract';
import { onHostMessage } from './dom';

const PING_INTERVAL = 1500;
/** Counted in pings, not in time, so that a computer that wakes from sleep is not taken for cut off. */
const MISSED_PINGS = 3;

/**
 * The form's line to the extension. Nothing tells a page that the extension host has restarted or that a remote
 * connection has dropped, so it asks; and it leaves what is not stored yet with the editor's window, which outlives both.
 */
export class HostLink {
  readonly #editor = acquireVsCodeApi<PageState>();
  /** A page is built again after a reload, and when its tab moves to another window. */
  readonly isFirstShowing = !this.#editor.getState();
  readonly #answers = new Map<number, (chips: readonly Chip[]) => void>();
  #lastRequest = 0;
  #unanswered = 0;

  constructor(onMessage: (message: ToForm) => void, onCutOff: (isCutOff: boolean) => void) {
    this.#remember({});
    onHostMessage<ToForm>(message => {
      if (this.isCutOff) onCutOff(false);
      this.#unanswered = 0;
      if (message.type === 'saved') this.#acknowledge(message.id, message.fingerprint);
      else if (message.type === 'answer') this.#answers.get(message.request)?.(message.chips);
      else onMessage(message);
    });
    setInterval(() => {
      if (this.isCutOff) return;
      this.post({ type: 'ping' });
      if (++this.#unanswered > MISSED_PINGS) onCutOff(true);
    }, PING_INTERVAL);
  }

  get isCutOff(): boolean {
    return this.#unanswered > MISSED_PINGS;
  }

  post(message: FromForm): void {
    if (message.type === 'edit') this.#remember({ unsaved: message.fields });
    this.#editor.postMessage(message);
  }

  ask(question: Question): Promise<readonly Chip[]> {
    const request = ++this.#lastRequest;
    this.post({ ...question, request });
    return new Promise<readonly Chip[]>(resolve => this.#answers.set(request, resolve)).finally(() =>
      this.#answers.delete(request),
    );
  }

  #acknowledge(id: string, stored: string): void {
    const unsaved = this.#editor.getState()?.unsaved;
    this.#remember({ id, stored, unsaved: unsaved && !stored.startsWith(fingerprint(unsaved)) ? unsaved : undefined });
  }

  #remember(changes: PageState): void {
    this.#editor.setState({ ...this.#editor.getState(), ...changes });
  }
}
