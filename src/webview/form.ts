import type { AccountChoice, Chip, Fields, FromForm, Status, ToForm } from './contract';
import { button, element, icon, iconButton, onHostMessage } from './dom';
import { acceptFiles } from './file-intake';
import { fileItems } from './file-list';
import { MailFrame } from './mail-frame';
import { NoticeBar } from './notice-bar';
import { RecipientInput } from './recipient-input';

const editor = acquireVsCodeApi<{ id?: string }>();
const post = (message: FromForm) => editor.postMessage(message);

const answers = new Map<number, (chips: readonly Chip[]) => void>();
let lastRequest = 0;
let accounts: readonly AccountChoice[] = [];
let accountName = '';
/** Empty while From shows the account's own address. */
let typedFrom = '';
let status: Status = {};

const recipientHost = {
  changed,
  ask: (type: 'parse' | 'suggest', text: string) =>
    new Promise<readonly Chip[]>(resolve => {
      answers.set(++lastRequest, resolve);
      post({ type, request: lastRequest, text });
    }),
};
const to = new RecipientInput('to', recipientHost);
const cc = new RecipientInput('cc', recipientHost);
const bcc = new RecipientInput('bcc', recipientHost);
const recipients = [to, cc, bcc];

const from = element('input', {
  id: 'from',
  class: 'box',
  spellcheck: 'false',
  placeholder: 'Your Name <you@example.test>',
});
const account = element('select', { 'aria-label': 'Account', hidden: '' });
const subject = element('input', { id: 'subject', class: 'box', dir: 'auto' });
const body = element('textarea', { id: 'body', class: 'box', dir: 'auto' });
const formats = { markdown: 'Markdown', text: 'Plain text', html: 'HTML' };
const format = element(
  'select',
  { 'aria-label': 'Format' },
  ...Object.entries(formats).map(([value, name]) => element('option', { value }, name)),
);
const preview = new MailFrame('Preview', url => post({ type: 'openLink', url }));
const previewSwitch = button('Preview', togglePreview, { class: 'quiet', 'aria-pressed': 'true' });
const files = element('ul', { class: 'files', 'aria-label': 'Attachments', tabindex: '0', hidden: '' });
const summary = element('span', { class: 'summary' });
const notice = new NoticeBar(action => post({ type: 'act', action }));
const localBanner = element(
  'div',
  { class: 'notice info', hidden: '' },
  icon('tone'),
  element('div', { class: 'words' }, 'This goes to Local Inbox on this computer. Nobody will receive it.'),
  element(
    'div',
    { class: 'actions' },
    button('Set Up Account', () => post({ type: 'setUpAccount' })),
  ),
);

const shortcut = navigator.userAgent.includes('Mac') ? '⌘Enter' : 'Ctrl+Enter';
const sendButtons = [
  button('Send', () => void send('send'), { class: 'primary', title: `Send (${shortcut})` }),
  iconButton('history', 'Send Later', () => void send('sendLater')),
];
const editButtons = [
  iconButton('attach', 'Attach Files', () => post({ type: 'pickFiles' })),
  iconButton('trash', 'Discard Draft', () => post({ type: 'discard' })),
];

const label = (control: HTMLElement, text: string) => element('label', { for: control.id }, text);
const page = element(
  'main',
  { class: 'form' },
  element('h1', { class: 'unseen' }, 'Write an email'),
  localBanner,
  element(
    'div',
    { class: 'head' },
    ...[label(from, 'From'), element('div', { class: 'sender' }, from, account)],
    ...[label(to.input, 'To'), to.element, label(cc.input, 'Cc'), cc.element, label(bcc.input, 'Bcc'), bcc.element],
    ...[label(subject, 'Subject'), subject],
  ),
  // The bar is drawn above the panes but comes after them, so that Tab goes from Subject straight to Message.
  element(
    'div',
    { class: 'message' },
    element('div', { class: 'panes' }, body, preview.element),
    element('div', { class: 'bar' }, label(body, 'Message'), format, previewSwitch),
  ),
  element(
    'div',
    { class: 'foot' },
    files,
    notice.element,
    element('div', { class: 'bar' }, ...sendButtons, ...editButtons, summary),
  ),
);

function fields(): Fields {
  const texts = { account: accountName, from: typedFrom, subject: subject.value, body: body.value };
  return { ...texts, to: to.value, cc: cc.value, bcc: bcc.value, format: format.value as Fields['format'] };
}

function changed(): void {
  post({ type: 'edit', fields: fields() });
}

async function send(type: 'send' | 'sendLater'): Promise<void> {
  if (status.lock === 'busy') return;
  await Promise.all(recipients.map(field => field.commit()));
  recipients.find(field => field.hasWrongAddress)?.input.focus();
  post({ type, fields: fields() });
}

function togglePreview(): void {
  previewSwitch.ariaPressed = String(previewSwitch.ariaPressed !== 'true');
  showFormat();
}

/** Plain text is its own preview. */
function showFormat(): void {
  previewSwitch.hidden = format.value === 'text';
  preview.element.hidden = previewSwitch.hidden || previewSwitch.ariaPressed !== 'true';
}

function showAccount(): void {
  const chosen = accounts.find(({ name }) => name === accountName) ?? accounts[0];
  account.replaceChildren(...accounts.map(({ name, label }) => new Option(label, name, false, name === chosen?.name)));
  account.hidden = accounts.length < 2;
  localBanner.hidden = !chosen?.local;
  summary.textContent = summary.title = chosen?.summary ?? '';
  if (document.activeElement !== from) from.value = typedFrom || (chosen?.from ?? '');
}

function showStatus(next: Status): void {
  const wasInNotice = notice.element.contains(document.activeElement);
  status = next;
  const locked = status.lock !== undefined;
  notice.show(status.notice);
  for (const input of [from, subject, body]) input.readOnly = locked;
  for (const field of recipients) field.setState(locked, status.refused ?? {});
  for (const control of [account, format, ...editButtons, ...files.querySelectorAll('button')])
    control.disabled = locked;
  // Not `disabled`, which would take the focus away from the button that was just pressed.
  for (const control of sendButtons) control.ariaDisabled = String(status.lock === 'busy');
  if (wasInNotice && !notice.element.contains(document.activeElement)) sendButtons[0]?.focus();
}

function load(given: Fields): void {
  accountName = given.account;
  typedFrom = given.from;
  subject.value = given.subject;
  body.value = given.body;
  format.value = given.format;
  for (const name of ['to', 'cc', 'bcc'] as const) void { to, cc, bcc }[name].load(given[name]);
  showFormat();
  showAccount();
  // The form appears only now, so that nothing typed into it can be overwritten.
  document.body.append(page);
  body.setSelectionRange(0, 0);
  (given.to.length === 0 ? to.input : given.subject ? body : subject).focus();
}

onHostMessage<ToForm>(message => {
  switch (message.type) {
    case 'load':
      return load(message.fields);
    case 'saved':
      return void editor.setState({ id: message.id });
    case 'accounts':
      accounts = message.accounts;
      for (const field of recipients) void field.load();
      return showAccount();
    case 'answer':
      answers.get(message.request)?.(message.chips);
      return void answers.delete(message.request);
    case 'preview': {
      const remove = (index: number) => {
        post({ type: 'removeFile', index });
        editButtons[0]?.focus();
      };
      const total = element('li', { class: 'detail' }, message.total);
      files.replaceChildren(...fileItems(message.files, { icon: 'close', verb: 'Remove', run: remove }), total);
      files.hidden = message.files.length === 0;
      showStatus(status);
      return preview.show(message.html);
    }
    case 'status':
      return showStatus(message.status);
  }
});

from.addEventListener('input', () => (typedFrom = from.value));
account.addEventListener('input', () => {
  accountName = account.value;
  typedFrom = '';
  showAccount();
});
format.addEventListener('input', showFormat);
for (const control of [from, account, subject, body, format]) control.addEventListener('input', changed);
document.addEventListener('keydown', event => {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey) || event.repeat) return;
  event.preventDefault();
  void send('send');
});
acceptFiles({
  body,
  post,
  isLocked: () => status.lock !== undefined,
  takesInlineImages: () => format.value === 'markdown',
  refuse: text => notice.show({ tone: 'error', text }),
});

// The page comes with its first fields, to spare a trip. Moved to another window it is built again, and they are stale.
const isFirstShowing = !editor.getState();
post({ type: 'ready', needsFields: !isFirstShowing });
if (isFirstShowing) {
  editor.setState({});
  load(JSON.parse(document.getElementById('data')?.textContent ?? '') as Fields);
}
