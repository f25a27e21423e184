import * as vscode from 'vscode';
import { needsSecret, readProfile } from '../../accounts/read-profile';
import { accountLayers, settingsForAccount, type AccountSettings } from '../../accounts/settings';
import { resolveAccount, type Account } from '../../mail/account';
import { Mail } from '../../mail/mail';
import { asMailError, cancelled } from '../../mail/mail-error';
import { parseAddressList } from '../../message/address-list';
import { ask, questions, tell, withCancellableProgress } from '../notifications';
import { chooseServer, enterServer, graphServer, input, pick, type Server } from './choose-server';
import { microsoftSignIn } from './microsoft';
import { readPreferences } from '../../accounts/preferences';
import { describeServer } from '../../accounts/profile';
import { promptForPassword, type Credentials } from '../../accounts/credentials';
import { microsoftToken } from '../../accounts/microsoft';
import { confirmCertificate } from './remedies';
import { folderOf, readSettings, workspaceTarget } from '../workspace';

interface Login {
  readonly fields: AccountSettings;
  readonly password?: string;
  readonly fingerprint?: string;
  readonly clientId?: string;
}

/** Nothing is saved until the login has worked. */
export async function setUpAccount(
  credentials: Credentials,
  log: vscode.LogOutputChannel,
  start?: { address?: string; graph?: boolean },
): Promise<void> {
  const folder = folderOf();
  const from = await input(
    'Your email address, with your name if you like: Ann Lee <ann@example.test>',
    start?.address ?? '',
    value => (addressIn(value) ? undefined : 'Type one address, such as ann@example.test.'),
  );
  const address = addressIn(from) ?? from;
  const login = await logIn(log, start?.graph ? graphServer(address) : await chooseServer(address));
  const name = await save({ ...login.fields, from }, address, folder);

  if (login.clientId)
    await vscode.workspace.getConfiguration('sendoff').update('microsoft.clientId', login.clientId, true);
  // Bound to the server that was tried, whatever a workspace may lay over the saved settings.
  const account = resolveAccount(login.fields);
  const saved = readProfile(readSettings(folder), name);
  const seenChanges = saved.workspaceChanges.filter(change => change === `security: ${account.security}`);
  await credentials.keep({ ...saved, account, imap: undefined, workspaceChanges: seenChanges }, login.password);
  if (login.fingerprint) await credentials.trustCertificate(account, login.fingerprint);
  void tell(`${address} is set up, and sends through ${describeServer({ account })}.`);
}

function addressIn(text: string): string | undefined {
  const [entry, second] = parseAddressList(text);
  return entry?.kind === 'mailbox' && !second ? entry.mailbox.address : undefined;
}

async function logIn(log: vscode.LogOutputChannel, first: Server): Promise<Login> {
  // The network that needs a proxy or a private CA for one account needs it for the next.
  const { caFile, proxy } = accountLayers(readSettings(undefined), '').user;
  const { microsoftApp } = readPreferences(readSettings(undefined));
  let server = first;
  let known: Omit<Login, 'fields'> = {};
  let hint = server.advice ?? '';
  for (;;) {
    const fields = { ...server.fields, caFile, proxy };
    const account = resolveAccount(fields);
    try {
      let secret: Account = {};
      if (fields.signIn === 'microsoft') {
        known = { ...known, clientId: known.clientId ?? (microsoftApp.clientId || (await askClientId())) };
        secret = {
          accessToken: await microsoftToken(microsoftSignIn, account, true, {
            ...microsoftApp,
            clientId: known.clientId,
          }),
        };
      } else if (needsSecret(account)) {
        known = { ...known, password: known.password ?? (await promptForPassword(questions, { account }, { hint })) };
      }
      await withCancellableProgress(`Logging in to ${describeServer({ account })}…`, signal =>
        Mail.check({ ...account, ...known, ...secret }, { signal, onTrace: line => log.info(line) }),
      );
      return { ...known, fields };
    } catch (cause) {
      const error = asMailError(cause);
      if (!error || error.kind === 'cancelled') throw cause;
      if (error.certificate) {
        if (!(await confirmCertificate({ account }, error.certificate))) throw cancelled();
        known = { ...known, fingerprint: error.certificate.fingerprint };
      } else if (error.setting === 'password' && known.password) {
        known = { ...known, password: undefined };
        hint = error.message;
      } else {
        const other = error.setting === 'adapter' ? 'Use Microsoft Graph' : 'Change Server…';
        const choice = await ask('The login did not work. Nothing was saved.', error.message, other, 'Try Again');
        if (!choice) throw cancelled();
        if (choice === 'Try Again') continue;
        server = choice === 'Change Server…' ? await enterServer(server) : graphServer(account.user ?? '');
        known = {};
      }
    }
  }
}

function askClientId(): Promise<string> {
  const prompt =
    "The application (client) id of your organisation's app registration for Sendoff. Its guide to accounts says how to make one.";
  return input(prompt, '', value =>
    /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value) ? undefined : 'A client id is a GUID.',
  );
}

/** Returns the account's name. */
async function save(fields: AccountSettings, address: string, folder: vscode.Uri | undefined): Promise<string> {
  const settings = readSettings(folder);
  const places = [
    { label: 'User Settings', description: 'for every workspace', inWorkspace: false },
    {
      label: 'Workspace Settings',
      description: 'for this folder, and whoever shares it; never the password',
      inWorkspace: true,
    },
  ];
  const inWorkspace =
    folder && vscode.workspace.isTrusted && (await pick('The login worked. Save the account to', places)).inWorkspace;

  const { user, workspace } = accountLayers(settings, '');
  const hasDefault = Boolean(user.host || user.adapter || workspace.host || workspace.adapter);
  const roles = [
    { label: 'Add as a Further Account', description: "chosen in the form's From", name: address },
    { label: 'Replace the Default Account', name: '' },
  ];
  const name = hasDefault ? (await pick('There is an account already', roles)).name : '';

  // In a workspace, what is left unset would be taken from the user's other account.
  const unset =
    inWorkspace && !name ? ({ adapter: user.adapter && 'smtp', signIn: user.signIn && 'password' } as const) : {};
  const account = { ...fields, adapter: fields.adapter ?? unset.adapter, signIn: fields.signIn ?? unset.signIn };
  const shareable = inWorkspace ? { ...account, caFile: undefined, proxy: undefined } : account;
  const configuration = vscode.workspace.getConfiguration('sendoff', folder);
  const changes = settingsForAccount(inWorkspace ? settings.workspace : settings.user, name, shareable);
  for (const [key, value] of Object.entries(changes)) {
    await configuration.update(key, value, inWorkspace ? workspaceTarget() : vscode.ConfigurationTarget.Global);
  }
  return name;
}
