import type { MailAdapter } from './adapter';
import { MailError } from './mail-error';

const BUILT_IN = new Map<string, () => Promise<MailAdapter>>([
  ['smtp', async () => (await import('./adapters/smtp')).smtpAdapter],
  ['local', async () => (await import('./adapters/local')).localAdapter],
  ['sendmail', async () => (await import('./adapters/sendmail')).sendmailAdapter],
  ['graph', async () => (await import('./adapters/graph')).graphAdapter],
]);

export const isBuiltInAdapter = (name: string): boolean => BUILT_IN.has(name);

const loaded = new Map<string, MailAdapter>();

export function registerAdapter(name: string, adapter: MailAdapter): void {
  const refuse = (reason: string) => new MailError('config', `The adapter "${name}" cannot be registered: ${reason}.`);
  if (typeof name !== 'string' || name === '') throw refuse('it needs a name');
  if (BUILT_IN.has(name)) throw refuse('that name is built in. Choose another');
  const members = { ...adapter } as Record<string, unknown>;
  if (typeof (adapter as Partial<MailAdapter> | undefined)?.send !== 'function') {
    throw refuse('it needs a method send(message, account, options)');
  }
  for (const method of ['check', 'prepare', 'close']) {
    if (members[method] !== undefined && typeof members[method] !== 'function')
      throw refuse(`its "${method}" must be a method`);
  }
  loaded.set(name, adapter);
}

export async function adapterNamed(name: string): Promise<MailAdapter> {
  const adapter = loaded.get(name) ?? (await BUILT_IN.get(name)?.());
  if (!adapter) {
    const known = [...new Set([...BUILT_IN.keys(), ...loaded.keys()])].join(', ');
    const problem = `There is no adapter named "${name}".`;
    throw new MailError('config', { problem, cure: `Use one of: ${known}.` }, { setting: 'adapter' });
  }
  loaded.set(name, adapter);
  return adapter;
}

export async function closeAdapters(): Promise<void> {
  await Promise.all([...loaded.values()].map(async adapter => adapter.close?.()));
}
