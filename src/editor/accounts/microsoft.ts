import * as vscode from 'vscode';
import type { ResolvedAccount } from '../../mail/account';
import { MailError, messageOf } from '../../mail/mail-error';

/** From user settings only. */
export function microsoftApp(): { clientId?: string; tenant: string } {
  const read = (name: string) =>
    vscode.workspace.getConfiguration('sendoff.microsoft').inspect<string>(name)?.globalValue;
  return { clientId: read('clientId'), tenant: read('tenant') || 'common' };
}

/** A token from the editor's own Microsoft sign-in, which also renews it. */
export async function microsoftToken(
  account: ResolvedAccount,
  mayPrompt: boolean,
  app = microsoftApp(),
): Promise<string> {
  if (!app.clientId) {
    throw new MailError(
      'config',
      'Microsoft sign-in needs the client id of an app registration. Set sendoff.microsoft.clientId in your user settings.',
    );
  }
  // The two permissions belong to different resources, so a token has one or the other.
  const permission = account.adapter === 'graph' ? 'Mail.Send' : 'https://outlook.office.com/SMTP.Send';
  const scopes = [permission, 'offline_access', `VSCODE_CLIENT_ID:${app.clientId}`, `VSCODE_TENANT:${app.tenant}`];
  try {
    const known = await vscode.authentication.getAccounts('microsoft');
    const mailbox = known.find(({ label }) => label.toLowerCase() === account.user?.toLowerCase());
    const session = await vscode.authentication.getSession('microsoft', scopes, {
      account: mailbox,
      createIfNone: mayPrompt,
      silent: !mayPrompt,
    });
    if (session) return session.accessToken;
  } catch (cause) {
    // Renewing a token needs the network, so unattended this is most often a matter of being offline.
    throw new MailError('auth', `Microsoft sign-in failed: ${messageOf(cause)}. Try again.`, {
      temporary: !mayPrompt,
      cause,
    });
  }
  throw new MailError('auth', 'You are not signed in with Microsoft. Send the message again to sign in.');
}
