import { askGit } from './run-git';

export interface Person {
  readonly name: string;
  readonly address: string;
}

export interface Head {
  readonly branch?: string;
  /** The short hash and the subject. */
  readonly commit?: string;
}

export const repositoryRoot = (folder: string): Promise<string | undefined> =>
  askGit(folder, ['rev-parse', '--show-toplevel']);

export async function gitUser(folder: string): Promise<Person | undefined> {
  const [name = '', address] = await Promise.all(
    ['user.name', 'user.email'].map(key => askGit(folder, ['config', key])),
  );
  return address ? { name, address } : undefined;
}

export async function readHead(folder: string): Promise<Head> {
  const [branch, commit] = await Promise.all([
    askGit(folder, ['branch', '--show-current']),
    askGit(folder, ['log', '-1', '--format=%h %s']),
  ]);
  return { branch, commit };
}
