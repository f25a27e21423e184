import fs from 'node:fs/promises';
import * as vscode from 'vscode';
import { withImages } from '../../draft/preview';
import { formatSize } from '../../message/limits';
import { displayForm, parseEml } from '../../message/parse-eml';
import type { Located } from '../../office/stored-mail';
import type { FromReader, ToReader } from '../../webview/reader-contract';
import { saveWithDialog } from '../desktop';
import { reportError } from '../notifications';
import { loadPage, openLink } from '../page';

const MAX_SHOWN_SOURCE = 512 * 1024;

const open = new Map<string, vscode.WebviewPanel>();

export async function showMessage(
  extension: vscode.Uri,
  { file, banner, facts = [] }: Located,
  beside: boolean,
): Promise<void> {
  const bytes = await fs.readFile(file);
  const { from, to, cc, replyTo, date, subject, text, html, attachments } = await parseEml(bytes);
  const headers = Object.entries({
    From: from,
    To: to.join(', '),
    Cc: cc.join(', '),
    'Reply-To': replyTo.join(', '),
    Date: date ? new Date(date).toLocaleString() : '',
  });
  const cut = bytes.length > MAX_SHOWN_SOURCE ? '\n[… cut here; Save as .eml gives all of it]' : '';
  const content: ToReader = {
    subject,
    banner,
    facts: [...headers, ...facts].filter(([, value]) => value),
    text,
    html: html && (await withImages(html, attachments)),
    source: (await displayForm(bytes.subarray(0, MAX_SHOWN_SOURCE))) + cut,
    files: attachments.map(({ filename, content: { length } }, index) => ({
      name: filename,
      detail: formatSize(length),
      missing: false,
      index,
    })),
  };

  if (open.has(file)) return open.get(file)?.reveal();
  const place = { viewColumn: beside ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active, preserveFocus: beside };
  const panel = vscode.window.createWebviewPanel('sendoff.reader', subject || '(no subject)', place, {
    enableFindWidget: true,
  });
  open.set(file, panel);
  panel.onDidDispose(() => open.delete(file));
  const handle = async (message: FromReader) => {
    if (message.type === 'ready') await panel.webview.postMessage(content);
    if (message.type === 'openLink') await openLink(message.url);
    const attachment = message.type === 'saveFile' ? attachments[message.index] : undefined;
    if (attachment) await saveWithDialog(attachment.filename, attachment.content);
  };
  panel.webview.onDidReceiveMessage((message: FromReader) => handle(message).catch(reportError));
  loadPage(panel, extension, 'reader');
}
