import * as vscode from 'vscode';
import type { Credentials } from '../../accounts/credentials';
import { describeServer, type Profile } from '../../accounts/profile';
import { needsSecret, readProfile, secretCommand } from '../../accounts/read-profile';
import { accountNames } from '../../accounts/settings';
import { asMailError } from '../../mail/mail-error';
import type { Consent } from '../../office/consent';
import type { PostOffice } from '../../office/post-office';
import type { RemediesFor } from '../../office/send-flow';
import { fail, tell, withCancellableProgress } from '../notifications';
import { folderOf, readSettings } from '../workspace';

const SET_UP = { 'Set Up Account': () => vscode.commands.executeCommand('sendoff.setUpAccount') };

export function accountCommands(credentials: Credentials, postOffice: PostOffice, remediesFor: RemediesFor) {
  async function setPassword(profile: Profile): Promise<void> {
    if (!needsSecret(profile.account)) {
      void tell(
        `${describeServer(profile)} is used with no login, so there is no password to set. Set sendoff.smtp.host and sendoff.smtp.user first.`,
        SET_UP,
      );
    } else if (profile.signIn === 'microsoft' || secretCommand(readSettings(undefined), profile.account)) {
      void tell(
        'This account gets its secret from Microsoft sign-in or from a command, so there is no password to set.',
      );
    } else {
      await credentials.askPassword(profile);
      void tell(`The password for ${profile.account.user} is saved.`, { 'Test Connection': () => test(profile) });
    }
  }

  async function test(profile: Profile): Promise<void> {
    try {
      const found = await withCancellableProgress(`Testing ${describeServer(profile)}…`, signal =>
        postOffice.check(profile, 'asked', signal),
      );
      void tell(found, profile.account.adapter === 'local' ? SET_UP : {});
    } catch (cause) {
      const error = asMailError(cause);
      if (!error || error.kind === 'cancelled') throw cause;
      const again = () => test(profile);
      void fail(error.message, remediesFor(error, profile, again));
    }
  }

  async function forget(profile: Profile): Promise<void> {
    await credentials.forget(profile.account);
    void tell(`The password, trusted certificate and confirmed settings for ${describeServer(profile)} are forgotten.`);
  }

  return {
    setPassword: () => withProfile('Set Password', setPassword),
    testConnection: () => withProfile('Test Connection', test),
    forgetAccount: () => withProfile('Forget Password and Trust', forget),
  };
}

export async function resetPermissions(consent: Consent): Promise<void> {
  await consent.reset();
  void tell("Other extensions, and this workspace's tasks and rules, will ask again before they send.");
}

/** Asks only if there are several. */
async function withProfile(title: string, work: (profile: Profile) => Promise<void>): Promise<void> {
  const settings = readSettings(folderOf());
  const items = accountNames(settings).map(name => ({ label: name || 'Default account', name }));
  const chosen = items.length > 1 ? await vscode.window.showQuickPick(items, { title }) : items[0];
  if (chosen) await work(readProfile(settings, chosen.name));
}
