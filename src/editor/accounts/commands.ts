import * as vscode from 'vscode';
import { needsSecret, secretCommand } from '../../accounts/read-profile';
import { asMailError } from '../../mail/mail-error';
import type { Profile } from '../../accounts/profile';
import { fail, tell, withCancellableProgress } from '../notifications';
import type { Services } from '../services';
import { remediesFor } from './remedies';
import { describeServer, pickProfile, readSettings } from './workspace-settings';

const SET_UP = { 'Set Up Account': () => vscode.commands.executeCommand('sendoff.setUpAccount') };

export async function setPassword(services: Services): Promise<void> {
  const profile = await pickProfile('Set Password');
  if (!profile) return;
  if (!needsSecret(profile.account)) {
    void tell(
      `${describeServer(profile)} is used with no login, so there is no password to set. Set sendoff.smtp.host and sendoff.smtp.user first.`,
      SET_UP,
    );
  } else if (profile.signIn === 'microsoft' || secretCommand(readSettings(undefined), profile.account)) {
    void tell('This account gets its secret from Microsoft sign-in or from a command, so there is no password to set.');
  } else {
    await services.credentials.askPassword(profile);
    void tell(`The password for ${profile.account.user} is saved.`, {
      'Test Connection': () => test(services, profile),
    });
  }
}

export async function testConnection(services: Services): Promise<void> {
  const profile = await pickProfile('Test Connection');
  if (profile) await test(services, profile);
}

async function test(services: Services, profile: Profile): Promise<void> {
  try {
    const found = await withCancellableProgress(`Testing ${describeServer(profile)}…`, signal =>
      services.postOffice.check(profile, 'asked', signal),
    );
    void tell(found, profile.account.adapter === 'local' ? SET_UP : {});
  } catch (cause) {
    const error = asMailError(cause);
    if (!error || error.kind === 'cancelled') throw cause;
    void fail(
      error.message,
      remediesFor(services, error, profile, () => test(services, profile)),
    );
  }
}

export async function forgetAccount({ credentials }: Services): Promise<void> {
  const profile = await pickProfile('Forget Password and Trust');
  if (!profile) return;
  await credentials.forget(profile.account);
  void tell(`The password, trusted certificate and confirmed settings for ${describeServer(profile)} are forgotten.`);
}

export async function resetPermissions({ permissions }: Services): Promise<void> {
  await permissions.reset();
  void tell("Other extensions, and this workspace's tasks and rules, will ask again before they send.");
}

export function showLog({ log }: Services): void {
  log.show();
}
