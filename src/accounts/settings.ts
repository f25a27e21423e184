import os from 'node:os';
import path from 'node:path';
import * as v from 'valibot';
import { SECURITY_MODES, type Account } from '../mail/account';
import { membersOf, type Groups } from '../message/groups';
import { checked, TextList } from './checked';
import { HAND_OVER_WAYS } from './profile';

/** Values by their name after `sendoff.`, such as `smtp.host`. */
export type Layer = Readonly<Record<string, unknown>>;

/** The user's own settings, kept apart from a repository's, which are someone else's words. */
export interface Settings {
  readonly user: Layer;
  readonly workspace: Layer;
  /** `user` without what a remote host adds to it. A dev container's settings are its repository's words. */
  readonly localUser?: Layer;
  /** The editor's proxy for the web. */
  readonly web?: Pick<Account, 'webProxy' | 'noProxy'>;
  /** What the workspace's relative paths start from. */
  readonly folder?: string;
  /** The folder, if git may be run there: a repository's own configuration can name programs to run. */
  readonly repository?: string;
  /** The user has not trusted the workspace. Its layer is then empty. */
  readonly restricted?: boolean;
}

/** Where to ask git who the user is. */
export const gitFolder = ({ repository }: Settings): string => repository ?? os.homedir();

const text = v.optional(v.string());
const number = v.optional(v.number());
const security = v.optional(v.picklist(SECURITY_MODES));
/** A command line for the shell, or a program and its arguments. */
const command = v.optional(v.union([v.string(), v.array(v.string())], 'must be text or a list of texts'));

const AccountSettings = v.strictObject({
  from: text,
  replyTo: text,
  signature: text,
  adapter: text,
  host: text,
  port: number,
  security,
  user: text,
  caFile: text,
  proxy: text,
  timeoutSeconds: number,
  helloName: text,
  chunking: v.optional(v.boolean()),
  certFile: text,
  keyFile: text,
  signIn: v.optional(v.picklist(['password', 'microsoft'])),
  handOver: v.optional(v.picklist(HAND_OVER_WAYS)),
  imapHost: text,
  imapPort: number,
  imapSecurity: v.optional(v.picklist(['tls', 'starttls'])),
  imapFolder: text,
  passwordCommand: command,
  tokenCommand: command,
  sendmailPath: text,
  graphUrl: text,
});
export type AccountSettings = v.InferOutput<typeof AccountSettings>;
type Field = keyof AccountSettings;

const SMTP_FIELDS: readonly string[] = [
  ...['host', 'port', 'security', 'user', 'caFile', 'proxy', 'timeoutSeconds'],
  ...['helloName', 'chunking', 'certFile', 'keyFile'],
];
/** These run a program, receive a token or prove who the user is, so a repository never gets to name them. */
const USER_ONLY_FIELDS: readonly string[] = [
  'passwordCommand',
  'tokenCommand',
  'sendmailPath',
  'graphUrl',
  'certFile',
  'keyFile',
];

/** The setting that holds one field of the default account. */
export function settingFor(field: string): string {
  return SMTP_FIELDS.includes(field)
    ? `smtp.${field}`
    : field.replace(/^imap(.)/, (_, first: string) => `imap.${first.toLowerCase()}`);
}

const FIELDS = Object.keys(AccountSettings.entries) as Field[];
export const LAYERED_SETTINGS = [...FIELDS.map(settingFor), 'accounts', 'groups'];

/** The accounts in the order in which the form offers them; '' is the default one. */
export function accountNames(settings: Settings): string[] {
  const layers = [settings.user, settings.workspace];
  const named = [...new Set(layers.flatMap(layer => Object.keys(namedAccounts(layer))))].filter(Boolean);
  return named.length === 0 || layers.some(layer => layer['smtp.host'] || layer.adapter || layer.handOver)
    ? ['', ...named]
    : named;
}

/** What each layer says about one account, checked, with its paths made absolute. */
export function accountLayers(settings: Settings, name: string): { user: AccountSettings; workspace: AccountSettings } {
  const read = (layer: Layer, allowed: (field: string) => boolean, base: string) => {
    const fields = Object.entries(accountFields(layer, name)).filter(
      ([field, value]) => allowed(field) && value !== undefined,
    );
    const located = fields.map(([field, value]) =>
      field.endsWith('File') && value && typeof value === 'string'
        ? [field, absolutePath(value, base)]
        : [field, value],
    );
    return Object.fromEntries(located) as AccountSettings;
  };
  return {
    user: read(settings.user, () => true, os.homedir()),
    workspace: read(settings.workspace, field => !USER_ONLY_FIELDS.includes(field), settings.folder ?? os.homedir()),
  };
}

/** Where both have a group of one name, the user's counts: typing it must not mail a repository's choice of people. */
export function readGroups({ user, workspace }: Settings): Groups {
  const own = groupsIn(user);
  const added = Object.entries(groupsIn(workspace)).filter(([name]) => !name.includes('@') && !membersOf(own, name));
  return { ...own, ...Object.fromEntries(added) };
}

export const isWorkspaceGroup = ({ user }: Settings, name: string): boolean => !membersOf(groupsIn(user), name);

const groupsIn = (layer: Layer) =>
  checked(v.record(v.string(), TextList), layer.groups ?? {}, 'The setting sendoff.groups');

/**
 * The settings that save an account: an entry beside those `layer` has, or the default one's own. Of an account that is
 * replaced only the user's own words stay, so that none of its secrets or servers can serve the new one.
 */
export function settingsForAccount(layer: Layer, name: string, account: AccountSettings): Layer {
  if (name) return { accounts: { ...namedAccounts(layer), [name]: account } };
  const changes = FIELDS.filter(field => field !== 'signature' && field !== 'replyTo').map(
    field => [settingFor(field), account[field]] as const,
  );
  return Object.fromEntries(changes.filter(([setting, value]) => value !== layer[setting]));
}

function accountFields(layer: Layer, name: string): AccountSettings {
  if (name)
    return checked(AccountSettings, namedAccounts(layer)[name] ?? {}, `The account "${name}" in sendoff.accounts`);
  return Object.fromEntries(
    FIELDS.map(field => {
      const value = layer[settingFor(field)] ?? undefined;
      // The settings editor leaves an empty string behind when a choice is cleared.
      const cleared = value === '' && /ecurity$|^signIn$|^handOver$/.test(field);
      return [
        field,
        checked(
          AccountSettings.entries[field],
          cleared ? undefined : value,
          `The setting sendoff.${settingFor(field)}`,
        ),
      ];
    }),
  );
}

function namedAccounts(layer: Layer): Record<string, unknown> {
  return checked(v.record(v.string(), v.unknown()), layer.accounts ?? {}, 'The setting sendoff.accounts');
}

function absolutePath(file: string, base: string): string {
  const expanded = file
    .replace(/^(~|\$\{userHome\})(?=[\\/])/, () => os.homedir())
    .replace(/^\$\{workspaceFolder\}/, '.');
  return path.resolve(base, expanded);
}
