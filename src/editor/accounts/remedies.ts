import * as vscode from 'vscode';
import type { Credentials } from '../../accounts/credentials';
import { describeServer, type Profile } from '../../accounts/profile';
import { settingFor } from '../../accounts/settings';
import type { CertificateSummary } from '../../mail/mail-error';
import type { RemediesFor } from '../../office/send-flow';
import { ask } from '../notifications';

/** An error's cures, as the editor offers them. */
export const remedies =
  (credentials: Credentials): RemediesFor =>
  (error, profile, retry) => {
    const { certificate, setting, kind } = error;
    const actions: Record<string, () => unknown> = {};
    if (profile && certificate) {
      actions['Review Certificate…'] = async () => {
        if (!(await confirmCertificate(profile, certificate))) return;
        await credentials.trustCertificate(profile.account, certificate.fingerprint);
        await retry();
      };
    }
    if (profile?.signIn === 'password' && setting === 'password') {
      actions['Set Password…'] = () => credentials.askPassword(profile).then(retry);
    } else if (kind === 'auth' && setting === 'adapter') {
      actions['Use Microsoft Graph…'] = () =>
        vscode.commands.executeCommand('sendoff.setUpAccount', { address: profile?.account.user, graph: true });
    } else if (setting && setting !== 'accessToken' && setting !== 'password') {
      const query = profile?.name ? 'sendoff.accounts' : `sendoff.${settingFor(setting)}`;
      actions['Open Settings'] = () => vscode.commands.executeCommand('workbench.action.openSettings', query);
    }
    if (profile && kind !== 'input' && kind !== 'config')
      actions['Show Log'] = () => vscode.commands.executeCommand('sendoff.showLog');
    return actions;
  };

export async function confirmCertificate(
  profile: Pick<Profile, 'account'>,
  certificate: CertificateSummary,
): Promise<boolean> {
  const { names, issuer, validFrom, validTo, fingerprint } = certificate;
  const detail = [
    `Issued to: ${names.join(', ')}\nIssued by: ${issuer}\nValid: ${validFrom} to ${validTo}\nSHA-256: ${fingerprint}`,
    "Trust it only if the server's owner confirms this fingerprint. It will count for this account alone.",
  ].join('\n\n');
  return (
    (await ask(`Trust this certificate for ${describeServer(profile)}?`, detail, 'Trust This Certificate')) !==
    undefined
  );
}
