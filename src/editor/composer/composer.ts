import path from 'node:path';
import * as vscode from 'vscode';
import type { Profile } from '../../accounts/profile';
import { withSignature } from '../../draft/draft';
import { previewOf, type ListedFile } from '../../draft/preview';
import type { Attachment } from '../../mail/email-message';
import type { Mailbox } from '../../message/address';
import { formatSize } from '../../message/limits';
import { accountChoices } from '../../office/account-choices';
import { isInOutbox } from '../../office/draft-life';
import { EarlyLogin } from '../../office/early-login';
import type { Notices } from '../../office/notices';
import type { OpenDraft } from '../../office/open-draft';
import type { PostOffice } from '../../office/post-office';
import { Recipients } from '../../office/recipients';
import { SendFlow, type Form, type RemediesFor, type Report } from '../../office/send-flow';
import type { Target } from '../../office/stored-mail';
import type { Outbox } from '../../store/outbox';
import type { Sent } from '../../store/sent';
import type { Store } from '../../store/store';
import type { Fields, FileRow, FromForm, ToForm } from '../../webview/contract';
import { coalesce } from '../coalesce';
import { ask, reportError, runAction } from '../notifications';
import { loadPage, openLink } from '../page';
import { settingsFor, uriOf } from '../workspace';
import { readFormMessage } from './form-messages';
import { pickSendTime } from './send-later';

export interface FormNeeds {
  readonly extensionUri: vscode.Uri;
  readonly store: Store;
  readonly outbox: Outbox;
  readonly sent: Sent;
  readonly postOffice: PostOffice;
  readonly notices: Notices;
  readonly remediesFor: RemediesFor;
}

/** One form: it answers the page, and keeps the page and the stored draft in step. */
export class Composer implements Form {
  readonly #flow: SendFlow;
  readonly #recipients: Recipients;
  readonly #earlyLogin: EarlyLogin;
  #isReady = false;
  #report?: Report;

  readonly #autosave = coalesce(250, () => this.draft.save().catch((error: unknown) => this.#flow.showError(error)));
  readonly #showPreview = coalesce(100, () => this.#postPreview());
  readonly #showAccounts = coalesce(50, async () => {
    this.#post({
      type: 'accounts',
      accounts: await accountChoices(settingsFor(this.draft.folder), this.draft.content.account),
    });
  });

  constructor(
    { extensionUri, store, outbox, sent, postOffice, notices, remediesFor }: FormNeeds,
    private readonly panel: vscode.WebviewPanel,
    readonly draft: OpenDraft,
    lineAuthors?: Promise<readonly Mailbox[]>,
  ) {
    loadPage(panel, extensionUri, 'form', this.#fields());
    this.#flow = new SendFlow({ postOffice, outbox, settingsFor, notices, remediesFor }, draft, this);
    this.#recipients = new Recipients(sent, () => settingsFor(draft.folder), lineAuthors);
    this.#earlyLogin = new EarlyLogin(postOffice, settingsFor, (error, profile) => {
      const actions = remediesFor(error, profile, () => this.show());
      if (draft.isEditable)
        this.show({ tone: 'warning', text: `This account cannot send yet. ${error.message}`, actions });
    });
    draft.events.on('saved', (id, asCopy) => {
      this.#post({ type: 'saved', id });
      if (asCopy)
        this.show({
          tone: 'warning',
          text: 'Another window has sent or deleted this draft. Your text is kept as a new one, without attachments.',
        });
    });
    draft.events.on('narrowed', () => this.#load(true));

    const follow = coalesce(50, () => this.#flow.followOutbox());
    const settingsChanged = () => [this.#showAccounts(), this.#showPreview()];
    store.events.on('change', follow);
    const listeners = vscode.Disposable.from(
      { dispose: () => store.events.off('change', follow) },
      panel.webview.onDidReceiveMessage((message: unknown) => runAction(() => this.#handle(readFormMessage(message)))),
      vscode.workspace.onDidChangeConfiguration(event => event.affectsConfiguration('sendoff') && settingsChanged()),
      vscode.workspace.onDidGrantWorkspaceTrust(settingsChanged),
    );
    panel.onDidDispose(() => {
      listeners.dispose();
      draft.close().catch(reportError);
    });
    this.#showTitle();
    follow();
  }

  /** Saves what the form was opened with. */
  async start(attachments: readonly (Attachment | vscode.Uri)[]): Promise<void> {
    this.#autosave();
    await this.#attach(attachments);
  }

  async attach(sources: readonly (Attachment | vscode.Uri)[]): Promise<void> {
    this.draft.move('edit');
    await this.#attach(sources);
  }

  show(report?: Report): void {
    this.#report = report;
    if (!report) return this.#post({ type: 'status', status: {} });
    const { actions = {}, lock, refused, ...notice } = report;
    this.#post({ type: 'status', status: { notice: { ...notice, actions: Object.keys(actions) }, lock, refused } });
  }

  act(action: string, target: Target): unknown {
    // What it opens goes beside the form.
    return vscode.commands.executeCommand(`sendoff.message.${action}`, target, true);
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
        this.draft.edit(message.fields);
        const at = message.type === 'sendLater' ? await pickSendTime() : undefined;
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
            defaultUri: uriOf(this.draft.folder),
          })) ?? [],
        );
      case 'attachUris':
        return this.attach(message.uris.map(uri => vscode.Uri.parse(uri)));
      case 'attachData':
        return this.attach([{ filename: message.name, content: message.bytes, cid: message.cid }]);
      case 'removeFile':
        return this.#edit({}, this.draft.content.attachments.toSpliced(message.index, 1));
      case 'act':
        return this.#report?.actions?.[message.action]?.();
      case 'discard':
        return this.draft.isBlank || (await ask('Discard this draft?', 'This cannot be undone.', 'Discard'))
          ? this.discard()
          : undefined;
      case 'setUpAccount':
        return vscode.commands.executeCommand('sendoff.setUpAccount');
      case 'openLink':
        return openLink(message.url);
      default:
        return undefined;
    }
  }

  #fields(): Fields {
    const { account, from, to, cc, bcc, subject, body, format } = this.draft.content;
    return { account, from, to, cc, bcc, subject, body, format };
  }

  #load(withFields: boolean): void {
    this.#isReady = true;
    if (withFields) this.#post({ type: 'load', fields: this.#fields() });
    this.show(this.#report);
    if (this.draft.id) this.#post({ type: 'saved', id: this.draft.id });
    this.#showAccounts();
    this.#showPreview();
  }

  #edit(fields: Partial<Fields>, attachments = this.draft.content.attachments): void {
    if (!this.draft.edit({ ...fields, attachments })) return;
    // A warning was about the text as it stood.
    if (this.#report?.points) this.show();
    this.#showTitle();
    this.#autosave();
    this.#showPreview();
    const profile = this.#validProfile();
    if (profile) this.#earlyLogin.renew(profile);
  }

  async #attach(sources: readonly (Attachment | vscode.Uri)[]): Promise<void> {
    const attach = (source: Attachment | vscode.Uri) =>
      this.draft
        .attach(() => (source instanceof vscode.Uri ? attachmentFor(source) : source))
        .catch((error: unknown) => this.#flow.showError(error))
        .then(this.#showPreview);
    await Promise.all(sources.map(attach));
  }

  async #postPreview(): Promise<void> {
    if (!this.#isReady) return;
    const { html, files } = await previewOf(withSignature(this.draft.content, this.#validProfile()?.signature));
    const total = files.reduce((sum, { size = 0 }) => sum + size, 0);
    this.#post({
      type: 'preview',
      html,
      files: files.map(file => fileRow(file, isInOutbox(this.draft.life))),
      total: `${formatSize(total)} in all`,
    });
  }

  /** A mistake in the settings shows beside the buttons, and in full on Send. */
  #validProfile(): Profile | undefined {
    try {
      return this.#flow.profile();
    } catch {
      return undefined;
    }
  }

  #showTitle(): void {
    this.panel.title = this.draft.content.subject.trim().slice(0, 40) || 'New Email';
  }

  #post(message: ToForm): void {
    if (this.draft.life !== 'closed' && this.#isReady) void this.panel.webview.postMessage(message);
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
