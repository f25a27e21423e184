import path from 'node:path';
import * as vscode from 'vscode';
import { previewOf, type ListedFile } from '../../draft/preview';
import { readProfile } from '../../accounts/read-profile';
import { withSignature } from '../../draft/draft';
import type { Attachment } from '../../mail/email-message';
import type { Profile } from '../../accounts/profile';
import type { Mailbox } from '../../message/address';
import { formatSize } from '../../message/limits';
import type { Fields, FileRow, FromForm, Notice, Status, ToForm } from '../../webview/contract';
import { remediesFor } from '../accounts/remedies';
import { readSettings } from '../accounts/workspace-settings';
import { coalesce } from '../coalesce';
import { ask, reportError, runAction, type Actions } from '../notifications';
import { loadPage, openLink } from '../page';
import type { Services } from '../services';
import { accountChoices } from './account-choices';
import { EarlyLogin } from './early-login';
import { readFormMessage } from './form-messages';
import type { OpenDraft } from './open-draft';
import { Recipients } from './recipients';
import { SendFlow, type Form } from './send-flow';
import { pickSendTime } from './send-later';

/** One form: it answers the page, and keeps the page and the stored draft in step. */
export class Composer implements Form {
  isOpen = true;
  readonly #flow: SendFlow;
  readonly #recipients: Recipients;
  readonly #earlyLogin: EarlyLogin;
  #isReady = false;
  #status: Status = {};
  #actions: Actions = {};
  /** Attachments that are still being copied, which a send has to wait for. */
  #attaching: Promise<unknown> = Promise.resolve();

  readonly #autosave = coalesce(250, () => this.draft.save().catch((error: unknown) => this.#flow.showError(error)));
  readonly #showPreview = coalesce(100, () => this.#postPreview());
  readonly #showAccounts = coalesce(50, async () => {
    this.#post({ type: 'accounts', accounts: await accountChoices(this.draft.folder, this.draft.content.account) });
  });

  constructor(
    services: Services,
    private readonly panel: vscode.WebviewPanel,
    readonly draft: OpenDraft,
    lineAuthors?: Promise<readonly Mailbox[]>,
  ) {
    loadPage(panel, services.context.extensionUri, 'form', this.#fields());
    this.#flow = new SendFlow(services, this);
    this.#recipients = new Recipients(services.sent, draft.folder, lineAuthors);
    this.#earlyLogin = new EarlyLogin(services.postOffice, (error, profile) => {
      const actions = remediesFor(services, error, profile, () => this.show());
      if (this.isEditable)
        this.show({ tone: 'warning', text: `This account cannot send yet. ${error.message}` }, actions);
    });
    draft.onSaved = (id, asCopy) => {
      this.#post({ type: 'saved', id });
      if (asCopy)
        this.show({
          tone: 'warning',
          text: 'Another window has sent or deleted this draft. Your text is kept as a new one, without attachments.',
        });
    };

    draft.onNarrowed = () => this.#load(true);

    const follow = coalesce(50, () => this.#flow.followOutbox());
    const settingsChanged = () => [this.#showAccounts(), this.#showPreview()];
    services.store.events.on('change', follow);
    const listeners = vscode.Disposable.from(
      { dispose: () => services.store.events.off('change', follow) },
      panel.webview.onDidReceiveMessage((message: unknown) => runAction(() => this.#handle(readFormMessage(message)))),
      vscode.workspace.onDidChangeConfiguration(event => event.affectsConfiguration('sendoff') && settingsChanged()),
      vscode.workspace.onDidGrantWorkspaceTrust(settingsChanged),
    );
    panel.onDidDispose(() => {
      this.isOpen = false;
      listeners.dispose();
      if (!this.#flow.isBusy) draft.close().catch(reportError);
    });
    this.#showTitle();
    follow();
  }

  get isEditable(): boolean {
    return !this.draft.posted && !this.#flow.isBusy;
  }

  /** Saves what the form was opened with. */
  async start(attachments: readonly (Attachment | vscode.Uri)[]): Promise<void> {
    this.#autosave();
    await this.#attach(attachments);
  }

  async attach(sources: readonly (Attachment | vscode.Uri)[]): Promise<void> {
    this.draft.disposable = false;
    await this.#attach(sources);
  }

  profile(): Profile {
    return readProfile(readSettings(this.draft.folder), this.draft.content.account);
  }

  show(notice?: Omit<Notice, 'actions'>, actions: Actions = {}, rest: Omit<Status, 'notice'> = {}): void {
    this.#actions = actions;
    this.#status = { ...rest, notice: notice && { ...notice, actions: Object.keys(actions) } };
    this.#post({ type: 'status', status: this.#status });
  }

  reveal(): void {
    this.panel.reveal();
  }

  close(): void {
    this.panel.dispose();
  }

  async discard(): Promise<void> {
    await this.draft.discard();
    this.close();
  }

  async #handle(message: FromForm): Promise<unknown> {
    switch (message.type) {
      case 'ready':
        return this.#load(message.needsFields);
      case 'edit':
        return this.#edit(message.fields);
      case 'send':
      case 'sendLater': {
        if (this.isEditable) this.draft.edit(message.fields);
        const at = message.type === 'sendLater' ? await pickSendTime() : undefined;
        await this.#attaching;
        return message.type === 'send' || at ? this.#flow.send({ at }) : undefined;
      }
      case 'parse':
        return this.#post({ type: 'answer', request: message.request, chips: this.#recipients.chips(message.text) });
      case 'suggest': {
        const { to, cc, bcc } = this.draft.content;
        const taken = [...to, ...cc, ...bcc].filter(entry => entry !== message.text.trim());
        return this.#post({
          type: 'answer',
          request: message.request,
          chips: await this.#recipients.suggestions(message.text, taken),
        });
      }
      case 'pickFiles':
        return this.attach(
          (await vscode.window.showOpenDialog({
            canSelectMany: true,
            openLabel: 'Attach',
            defaultUri: this.draft.folder,
          })) ?? [],
        );
      case 'attachUris':
        return this.attach(message.uris.map(uri => vscode.Uri.parse(uri)));
      case 'attachData':
        return this.attach([{ filename: message.name, content: message.bytes, cid: message.cid }]);
      case 'removeFile':
        return this.#edit({}, this.draft.content.attachments.toSpliced(message.index, 1));
      case 'act':
        return this.#actions[message.action]?.();
      case 'discard':
        return this.draft.isBlank || (await ask('Discard this draft?', 'This cannot be undone.', 'Discard'))
          ? this.discard()
          : undefined;
      case 'setUpAccount':
        return vscode.commands.executeCommand('sendoff.setUpAccount');
      case 'openLink':
        return openLink(message.url);
    }
  }

  #fields(): Fields {
    const { account, from, to, cc, bcc, subject, body, format } = this.draft.content;
    return { account, from, to, cc, bcc, subject, body, format };
  }

  #load(withFields: boolean): void {
    this.#isReady = true;
    if (withFields) this.#post({ type: 'load', fields: this.#fields() });
    this.#post({ type: 'status', status: this.#status });
    if (this.draft.id) this.#post({ type: 'saved', id: this.draft.id });
    this.#showAccounts();
    this.#showPreview();
  }

  #edit(fields: Partial<Fields>, attachments = this.draft.content.attachments): void {
    if (!this.isEditable) return;
    this.draft.edit({ ...fields, attachments });
    // A warning was about the text as it stood.
    if (this.#status.notice?.points) this.show();
    this.#showTitle();
    this.#autosave();
    this.#showPreview();
    const profile = this.#validProfile();
    if (profile) this.#earlyLogin.renew(profile);
  }

  async #attach(sources: readonly (Attachment | vscode.Uri)[]): Promise<void> {
    const attachAll = async () => {
      for (const source of sources) {
        try {
          await this.draft.attach(source instanceof vscode.Uri ? await attachmentFor(source) : source);
        } catch (error) {
          this.#flow.showError(error);
        }
        this.#showPreview();
      }
    };
    if (this.isEditable) await (this.#attaching = this.#attaching.then(attachAll));
  }

  async #postPreview(): Promise<void> {
    if (!this.#isReady) return;
    const { html, files } = await previewOf(withSignature(this.draft.content, this.#validProfile()?.signature));
    const total = files.reduce((sum, { size = 0 }) => sum + size, 0);
    this.#post({
      type: 'preview',
      html,
      files: files.map(file => fileRow(file, this.draft.posted)),
      total: `${formatSize(total)} in all`,
    });
  }

  /** A mistake in the settings shows beside the buttons, and in full on Send. */
  #validProfile(): Profile | undefined {
    try {
      return this.profile();
    } catch {
      return undefined;
    }
  }

  #showTitle(): void {
    this.panel.title = this.draft.content.subject.trim().slice(0, 40) || 'New Email';
  }

  #post(message: ToForm): void {
    if (this.isOpen && this.#isReady) void this.panel.webview.postMessage(message);
  }
}

/** What the user sees counts: unsaved text, or a file of a remote or virtual file system, is read through the editor. */
async function attachmentFor(uri: vscode.Uri): Promise<Attachment> {
  const filename = path.posix.basename(uri.path);
  const unsaved = vscode.workspace.textDocuments.find(
    document => document.uri.toString() === uri.toString() && (document.isDirty || document.isUntitled),
  );
  if (unsaved) return { filename, content: unsaved.getText() };
  return uri.scheme === 'file' ? { path: uri.fsPath } : { filename, content: await vscode.workspace.fs.readFile(uri) };
}

/** A posted draft's files have moved to the outbox with it, and are not missing. */
function fileRow({ name, size, inline, index }: ListedFile, posted: boolean): FileRow {
  const missing = size === undefined && !posted;
  const detail = [missing && 'not found', size !== undefined && formatSize(size), inline && 'inline']
    .filter(Boolean)
    .join(', ');
  return { name, detail, missing, index };
}
