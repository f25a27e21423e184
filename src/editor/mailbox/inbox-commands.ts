import * as vscode from 'vscode';
import { LOCAL_INBOX_PORT } from '../../mail/account';
import { tell } from '../notifications';
import type { InboxListeners } from './inbox-listeners';

export async function startLocalInbox(inbox: InboxListeners): Promise<void> {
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
  const tls = inbox.certificateFile ? `offers STARTTLS with the certificate ${inbox.certificateFile},` : 'uses no TLS';
  void tell(`Local Inbox is listening on 127.0.0.1:${typed}. It takes any login, ${tls} and delivers nothing.`);
}
