import type { ResolvedAccount } from '../mail/account';
import { MailError, messageOf } from '../mail/mail-error';
import type { Preferences } from './preferences';

export interface MicrosoftUser {
  readonly id: string;
  /** The name that they sign in with, which is most often their address. */
  readonly label: string;
}

/** The editor's own Microsoft sign-in, which also renews tokens. */
export interface MicrosoftSignIn {
  users(): PromiseLike<readonly MicrosoftUser[]>;
  session(
    scopes: readonly string[],
    how: { readonly user?: MicrosoftUser; readonly mayPrompt: boolean },
  ): PromiseLike<{ readonly accessToken: string; readonly account: MicrosoftUser } | undefined>;
}

export async function microsoftToken(
  signIn: MicrosoftSignIn,
  account: ResolvedAccount,
  mayPrompt: boolean,
  { clientId, tenant = 'common' }: Preferences['microsoftApp'],
): Promise<string> {
  if (!clientId) {
    throw new MailError(
      'config',
      'Microsoft sign-in needs the client id of an app registration. Set sendoff.microsoft.clientId in your user settings.',
    );
  }
  // The two permissions belong to different resources, so a token has one or the other.
  const permission = account.adapter === 'graph' ? 'Mail.Send' : 'https://outlook.office.com/SMTP.Send';
  const scopes = [permission, 'offline_access', `VSCODE_CLIENT_ID:${clientId}`, `VSCODE_TENANT:${tenant}`];
  try {
    const user = (await signIn.users()).find(({ label }) => label.toLowerCase() === account.user?.toLowerCase());
    const session = await signIn.session(scopes, { user, mayPrompt });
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
