// What the Sendoff view's rows and buttons do.
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { editableCopy, followUp as followUpTo } from '../../draft/from-message';
import { LOCAL_INBOX_PORT } from '../../mail/account';
import { MailError } from '../../mail/mail-error';
import { parseEml } from '../../message/parse-eml';
import type { Entry } from '../../store/outbox';
import { describeServer } from '../accounts/workspace-settings';
import { ask, tell, withCancellableProgress } from '../notifications';
import type { Services } from '../services';
import { announce, describeEntry } from './announce';
import { saveWithDialog, showMessage, type Shown } from './reader';
import type { Target } from './view';

const movedOn = () =>
  new MailError('input', 'That message is being sent, or is no longer there. Look in the Sendoff view.');

export async function open(services: Services, target: Target, beside = false): Promise<void> {
  if (target.kind === 'drafts') return services.composers.openSaved(target.id);
  await showMessage(services.context.extensionUri, await locate(services, target), beside === true);
}

export async function edit(services: Services, target: Target): Promise<void> {
  if (target.kind === 'outbox' && !(await takeBack(services, target))) return;
  await services.composers.openSaved(target.id);
}

export async function cancel(services: Services, target: Target): Promise<void> {
  if (await takeBack(services, target)) void tell('The message will not be sent. It is back in Drafts.');
}

export async function retry(services: Services, target: Target): Promise<void> {
  const entry = await entryOf(services, target);
  if (!(await mayRepeat(entry, 'Send Again'))) return;
  const claimed = await services.dispatcher.claim(entry, true);
  if (!claimed) throw movedOn();
  announce(
    services,
    await withCancellableProgress(`Sending "${entry.subject}"…`, signal =>
      services.postOffice.attempt(claimed, { signal }),
    ),
  );
}

export async function markAsSent(services: Services, target: Target): Promise<void> {
  await services.dispatcher.markAsSent(await entryOf(services, target));
}

export async function remove(services: Services, target: Target): Promise<void> {
  const { kind, id } = target;
  const { store, drafts, outbox, sent, composers } = services;
  if (!(await ask('Delete this message?', 'This cannot be undone.', 'Delete'))) return;
  if (kind === 'outbox' && !(await outbox.discard(await entryOf(services, target)))) throw movedOn();
  if (kind === 'drafts') await (composers.showing(id)?.discard() ?? drafts.discard(id));
  if (kind === 'sent') await sent.delete(id);
  if (kind === 'inbox') await store.change(() => store.remove(store.path('inbox', path.basename(id))));
}

export async function followUp(services: Services, target: Target): Promise<void> {
  const record = target.kind === 'sent' ? await services.sent.read(target.id) : undefined;
  const message = await parseEml(await fs.readFile((await locate(services, target)).file));
  await services.composers.open(followUpTo(message, record?.account, record?.envelope.bcc));
}

export async function saveAs(services: Services, target: Target): Promise<void> {
  const bytes = await fs.readFile((await locate(services, target)).file);
  await saveWithDialog(`${(await parseEml(bytes)).subject || 'message'}.eml`, bytes);
}

export async function showMore(services: Services, { kind }: Target): Promise<void> {
  (await services.view()).showMore(kind);
}

export async function startLocalInbox({ inbox }: Services): Promise<void> {
  const typed = await vscode.window.showInputBox({
    title: 'Start Local Inbox',
    prompt:
      'The port on 127.0.0.1 for your program to send to. Set sendoff.localInbox.port to start it with the editor.',
    value: String(inbox.fixedPort ?? LOCAL_INBOX_PORT),
    validateInput: value =>
      /^[1-9]\d*$/.test(value) && Number(value) <= 65535 ? undefined : 'Type a number from 1 to 65535.',
  });
  if (!typed) return;
  await inbox.listenOn(Number(typed));
  void tell(`Local Inbox is listening on 127.0.0.1:${typed}. It takes any login, uses no TLS and delivers nothing.`);
}

export function stopLocalInbox({ inbox }: Services): Promise<void> {
  return inbox.listenOn(undefined);
}

async function entryOf({ outbox }: Services, { id }: Target): Promise<Entry> {
  const entry = await outbox.read(id);
  if (!entry) throw movedOn();
  return entry;
}

async function mayRepeat({ status }: Entry, button: string): Promise<boolean> {
  if (status !== 'uncertain') return true;
  return (
    (await ask('This message may have been sent already.', 'Its recipients could get it twice.', button)) !== undefined
  );
}

async function takeBack(services: Services, target: Target): Promise<boolean> {
  const { outbox, drafts } = services;
  const entry = await entryOf(services, target);
  if (!(await mayRepeat(entry, 'Move to Drafts'))) return false;
  // Another extension's message was never a draft, so one is made from its bytes.
  const { to = [], cc = [], bcc = [] } = (await drafts.read(entry.id, 'outbox'))?.draft ?? {};
  const bytes = to.length + cc.length + bcc.length === 0 ? await fs.readFile(outbox.messagePath(entry)) : undefined;
  if (!(await outbox.withdraw(entry))) throw movedOn();
  if (bytes) await drafts.save(entry.id, { ...editableCopy(await parseEml(bytes)), bcc: entry.envelope.bcc });
  return true;
}

async function locate(services: Services, target: Target): Promise<Shown> {
  const { store, outbox, sent } = services;
  if (target.kind === 'inbox') {
    return {
      file: store.path('inbox', path.basename(target.id)),
      banner: 'Caught by Local Inbox. This message was not delivered to anyone.',
    };
  }
  if (target.kind === 'outbox') {
    const entry = await entryOf(services, target);
    const facts = [
      ['Bcc', entry.envelope.bcc.join(', ')],
      ['Server', describeServer(entry.profile)],
    ] as const;
    return { file: outbox.messagePath(entry), banner: describeEntry(entry), facts };
  }
  const record = await sent.read(target.id);
  if (!record) throw movedOn();
  const { file, envelope, server, delivery } = record;
  const refused = delivery.rejected.map(({ address, reply }) => `${address} (${reply})`).join(', ');
  return {
    file,
    facts: [
      ['Bcc', envelope.bcc.join(', ')],
      ['Not sent to', refused],
      ['Server', `${server}: ${delivery.response}`],
    ],
  };
}
