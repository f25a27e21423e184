// The questions of Set Up Account. Escape at any of them throws a `cancelled` error, which ends it quietly.
import * as vscode from 'vscode';
import { discoverServer } from '../../accounts/discovery';
import { PROVIDERS, type Provider } from '../../accounts/providers';
import type { AccountSettings } from '../../accounts/settings';
import { resolveAccount, type Security } from '../../mail/account';
import { cancelled, messageOf } from '../../mail/mail-error';
import { unlinked, withCancellableProgress } from '../notifications';

const TITLE = 'Set Up Account';

export interface Server {
  readonly fields: AccountSettings;
  readonly advice?: string;
}

export async function input(
  prompt: string,
  value: string,
  problemWith: (value: string) => string | undefined = () => undefined,
) {
  const validateInput = (typed: string) => unlinked(problemWith(typed.trim()) ?? '');
  const typed = await vscode.window.showInputBox({ title: TITLE, prompt, value, ignoreFocusOut: true, validateInput });
  if (typed === undefined) throw cancelled();
  return typed.trim();
}

export async function pick<T extends vscode.QuickPickItem>(placeHolder: string, items: readonly T[]): Promise<T> {
  const picked = await vscode.window.showQuickPick(items, { title: TITLE, placeHolder, ignoreFocusOut: true });
  if (!picked) throw cancelled();
  return picked;
}

export const graphServer = (address: string): Server => ({
  fields: { adapter: 'graph', signIn: 'microsoft', user: address },
});

/** Whatever is found, the user confirms the host: it is where the password will go. */
export async function chooseServer(address: string): Promise<Server> {
  const found = await withCancellableProgress('Looking for the mail server…', signal =>
    Promise.race([
      discoverServer(address),
      new Promise<undefined>(resolve => signal.addEventListener('abort', () => resolve(undefined))),
    ]),
  );
  const choicesFor = (provider: Provider, detail?: string) => {
    const { name, host, port, security, signIn, advice, user = address } = provider;
    const server = { fields: { host, port, security, signIn, user }, advice };
    // Amazon SES has a host for each region, and a login that is not the address.
    const choose = () => (user ? server : enterServer(server));
    const smtp = { label: name, description: `${host}:${port}, ${security.toUpperCase()}`, detail, choose };
    const graph = {
      label: `${name} through Graph`,
      description: 'where SMTP login is turned off',
      choose: () => graphServer(address),
    };
    return signIn === 'microsoft' ? [smtp, graph] : [smtp];
  };
  const { choose } = await pick(found ? 'Confirm the server' : 'No server was found for that address', [
    ...(found ? choicesFor(found.provider, `Found by ${found.foundBy}. ${found.provider.advice ?? ''}`) : []),
    { label: 'Enter the Server by Hand…', choose: () => enterServer({ fields: { user: address } }) },
    ...PROVIDERS.filter(provider => provider !== found?.provider).flatMap(provider => choicesFor(provider)),
  ]);
  return choose();
}

export async function enterServer({ fields, advice }: Server): Promise<Server> {
  const prompt = 'The SMTP server, with its port unless that is 587, as in smtp.example.test:465';
  const typed = await input(prompt, fields.host ? `${fields.host}:${fields.port}` : '', value => {
    try {
      return resolveAccount({ host: value }).host ? undefined : "Type the server's name.";
    } catch (error) {
      return messageOf(error);
    }
  });
  const { host, port, security: usual } = resolveAccount({ host: typed });
  const modes: (vscode.QuickPickItem & { security: Security })[] = [
    { label: 'STARTTLS', description: 'usual on port 587', security: 'starttls' },
    { label: 'TLS', description: 'usual on port 465', security: 'tls' },
    { label: 'None', description: 'not encrypted; a login works only on this computer', security: 'none' },
  ];
  const { security } = await pick(
    'How the connection is secured',
    modes.toSorted((a, b) => Number(b.security === usual) - Number(a.security === usual)),
  );
  const user = await input(
    'The user name to log in with. Leave it empty if the server needs no login.',
    fields.user ?? '',
  );
  return { fields: { host, port, security, user, signIn: host === fields.host ? fields.signIn : undefined }, advice };
}
