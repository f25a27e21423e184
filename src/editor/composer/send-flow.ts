import * as vscode from 'vscode';
import { newDraft, withSignature } from '../../draft/draft';
import type { Progress, SendOptions } from '../../mail/email-message';
import { asMailError, cancelled, messageOf } from '../../mail/mail-error';
import type { Profile } from '../../accounts/profile';
import { formatDate } from '../../message/headers';
import { formatSize } from '../../message/limits';
import { findWarnings } from '../../message/warnings';
import type { Attempt } from '../../store/dispatcher';
import { isAtRest, type Entry, type Posting } from '../../store/outbox';
import type { Notice, Status } from '../../webview/contract';
import { remediesFor } from '../accounts/remedies';
import { describeServer } from '../accounts/workspace-settings';
import { announce, caughtMessage, describeEntry } from '../mailbox/announce';
import { tell, type Actions } from '../notifications';
import type { Services } from '../services';
import type { OpenDraft } from './open-draft';

/** What the flow needs of its form. */
export interface Form {
  readonly draft: OpenDraft;
  readonly isOpen: boolean;
  profile(): Profile;
  show(notice?: Omit<Notice, 'actions'>, actions?: Actions, rest?: Omit<Status, 'notice'>): void;
  close(): void;
}

export interface SendRequest {
  readonly at?: number;
  readonly partial?: boolean;
}

/** From pressing Send to the form's last word on it. */
export class SendFlow {
  #busy = false;
  /** When the time to undo is over. */
  #undoUntil = 0;
  #recipientCount = 0;
  /** Warnings that the user has seen and sent past. Any other still stops a send, whichever button starts it. */
  readonly #overruled = new Set<string>();

  constructor(
    private readonly services: Services,
    private readonly form: Form,
  ) {}

  get isBusy(): boolean {
    return this.#busy;
  }

  async send(request: SendRequest = {}): Promise<void> {
    if (this.#busy) return;
    this.#busy = true;
    const controller = new AbortController();
    const showProgress = (text: string, progress?: number) =>
      this.form.show({ tone: 'progress', text, progress }, { Cancel: () => controller.abort() }, { lock: 'busy' });
    let profile: Profile | undefined;
    try {
      showProgress('Preparing…');
      if (await this.#leaveOutbox()) {
        const chosen = (profile = this.form.profile());
        const onProgress = throttled(progress =>
          showProgress(describeProgress(progress, chosen), progress.sent / progress.total),
        );
        await this.#send(request, chosen, { signal: controller.signal, onProgress });
      }
    } catch (error) {
      this.showError(error, profile, request);
    } finally {
      this.#busy = false;
    }
    await this.followOutbox();
  }

  /** While the message is in the outbox, the form shows what becomes of it there, in whichever window. */
  async followOutbox(): Promise<void> {
    const { draft } = this.form;
    if (this.#busy || !draft.posted || !draft.id) return;
    const entry = await this.services.outbox.read(draft.id);
    if (this.#busy || !draft.posted) return;
    if (entry) this.#showEntry(entry);
    else if (await draft.reclaim())
      this.form.show({ tone: 'info', text: 'The message is a draft again. It will not be sent until you send it.' });
    else this.form.close();
  }

  showError(cause: unknown, profile?: Profile, request: SendRequest = {}): void {
    const error = asMailError(cause);
    if (!error) return this.form.show({ tone: 'error', text: messageOf(cause) });
    if (error.kind === 'cancelled') return this.form.show({ tone: 'info', text: error.message });
    const refused = Object.fromEntries(error.rejected.map(({ address, reply }) => [address, reply.toString()]));
    const others = error.rejected.length > 0 && !request.partial && this.#recipientCount > error.rejected.length;
    const actions = {
      ...(others && { 'Send to the Others': () => this.send({ partial: true }) }),
      ...remediesFor(this.services, error, profile, () => this.send(request)),
    };
    this.form.show({ tone: 'error', text: error.message }, actions, { refused });
  }

  /** Send on a queued message writes it anew, so that corrected settings count. False if it has to stay as it is. */
  async #leaveOutbox(): Promise<boolean> {
    const { draft } = this.form;
    if (!draft.posted || !draft.id) return true;
    const entry = await this.services.outbox.read(draft.id);
    if (entry?.status === 'uncertain') void this.#command('retry', entry);
    else if (entry) await this.services.outbox.withdraw(entry);
    return draft.reclaim();
  }

  async #send(request: SendRequest, profile: Profile, options: SendOptions): Promise<void> {
    const { postOffice, credentials, outbox } = this.services;
    const { draft } = this.form;
    const { id } = draft;
    await draft.save();
    // Another window may have sent this very draft. The form has said so, and the next press is the user's choice.
    if (id && id !== draft.id) return;
    const content = withSignature(draft.content, profile.signature);
    const dated = request.at
      ? { ...content, headers: { ...content.headers, Date: formatDate(new Date(request.at)) } }
      : content;
    const message = await postOffice.render(dated, profile, draft.folder);
    this.#recipientCount = message.envelope.recipients.length;

    const points = (await findWarnings(draft.content)).filter(point => !this.#overruled.has(point));
    if (points.length > 0) {
      const sendAnyway = () => {
        for (const point of points) this.#overruled.add(point);
        return this.send(request);
      };
      const actions = { 'Send Anyway': sendAnyway, 'Keep Editing': () => this.form.show() };
      return this.form.show({ tone: 'warning', text: 'Before this goes out:', points }, actions);
    }
    const undoSeconds = vscode.workspace.getConfiguration('sendoff').get('undoSeconds', 0);
    const posting = { message, profile, partial: request.partial };
    if (profile.account.adapter === 'local' && !request.at && !(undoSeconds > 0))
      return this.#catchLocally(posting, options);

    // Whatever has to be asked is asked now, while the user is here.
    const account = await credentials.unlock(profile, 'asked', options.signal);
    if (options.signal?.aborted || !draft.id) throw cancelled();
    this.#undoUntil = undoSeconds > 0 && !request.at ? Date.now() + undoSeconds * 1000 : 0;
    const entry = await outbox.post(draft.id, { ...posting, notBefore: request.at ?? (this.#undoUntil || undefined) });
    draft.posted = true;
    if (entry.status === 'claimed') return this.#conclude(await postOffice.attempt(entry, options, account), request);

    void postOffice.rememberRecipients(draft.content, draft.folder);
    if (!request.at) return;
    void tell(`"${entry.subject}" is in the Outbox. ${describeEntry(entry)}`);
    this.form.close();
  }

  /** The form keeps its draft, so that it can go out for real once an account is set up. */
  async #catchLocally(posting: Posting, options: SendOptions): Promise<void> {
    const receipt = await this.services.postOffice.sendOnce(newDraft(), posting, options);
    this.form.draft.disposable = true;
    const open = () => vscode.commands.executeCommand('sendoff.message.open', caughtMessage(receipt), true);
    const text =
      'Not delivered: Local Inbox caught this message, and nobody received it. Set up an account to send it for real.';
    this.form.show({ tone: 'warning', text }, { 'Open Message': open });
    await open();
  }

  async #conclude(attempt: Attempt, request: SendRequest): Promise<void> {
    const { receipt, remaining, error, entry } = attempt;
    const { draft } = this.form;
    if (receipt) void this.services.postOffice.rememberRecipients(draft.content, draft.folder);
    if (receipt || !this.form.isOpen) {
      announce(this.services, attempt);
      this.form.close();
    } else if (
      remaining?.status === 'failed' &&
      (await this.services.outbox.withdraw(remaining)) &&
      (await draft.reclaim())
    ) {
      this.showError(error, entry.profile, request);
    }
  }

  #showEntry(entry: Entry): void {
    const { status, problem } = entry;
    const run = (command: string) => () => this.#command(command, entry);
    if (!isAtRest(entry)) return this.form.show({ tone: 'progress', text: 'Sending…' }, {}, { lock: 'busy' });
    const posted = { lock: 'posted' } as const;
    if (status === 'queued' && entry.notBefore === this.#undoUntil) {
      const text = `Sending in ${Math.max(1, Math.round((this.#undoUntil - Date.now()) / 1000))} s…`;
      return this.form.show({ tone: 'info', text }, { Undo: run('edit') }, posted);
    }
    const choices: Actions =
      status === 'uncertain'
        ? { 'Send Again': run('retry'), 'Mark as Sent': run('markAsSent') }
        : { 'Try Now': () => this.send() };
    const tone = status === 'failed' ? 'error' : problem ? 'warning' : 'info';
    this.form.show({ tone, text: describeEntry(entry) }, { ...choices, Edit: run('edit') }, posted);
  }

  #command(name: string, { id }: Entry): Thenable<unknown> {
    return vscode.commands.executeCommand(`sendoff.message.${name}`, { kind: 'outbox', id });
  }
}

function describeProgress({ stage, sent, total }: Progress, profile: Profile): string {
  return {
    connecting: `Connecting to ${describeServer(profile)}…`,
    'logging-in': 'Logging in…',
    sending: sent > 0 ? `Sending ${formatSize(sent)} of ${formatSize(total)}…` : 'Sending…',
    confirming: "Waiting for the server's reply…",
  }[stage];
}

/** Passes on each new stage, and ten reports a second within one. */
function throttled(report: (progress: Progress) => void): (progress: Progress) => void {
  let last = { stage: '', at: 0 };
  return progress => {
    if (progress.stage === last.stage && Date.now() - last.at < 100) return;
    last = { stage: progress.stage, at: Date.now() };
    report(progress);
  };
}
