// Every question is answered through .mailmap.
import path from 'node:path';
import type { Person } from './repository';
import { askGit, git } from './run-git';

const NOBODY = /no-?reply|do-?not-?reply|\[bot\]|^not\.committed\.yet|^external\.file/i;

/** Those with the most commits first. `recent` looks only at that many, which is quick in any repository. */
export async function repositoryAuthors(folder: string, recent?: number): Promise<Person[]> {
  const output = await askGit(folder, ['shortlog', '-sne', ...(recent ? [`--max-count=${recent}`] : []), 'HEAD', '--']);
  return people(output?.matchAll(/\t(.*) <(.*)>$/gm));
}

/** Who last changed these lines (from 1) of `text`, which may differ from the file on disk. */
export async function lineAuthors(
  file: string,
  text: string,
  ranges: readonly (readonly [number, number])[],
): Promise<Person[]> {
  const lines = ranges.flatMap(([first, last]) => ['-L', `${first},${last}`]);
  const args = ['blame', '--porcelain', '--contents', '-', ...lines, '--', path.basename(file)];
  const output = await askGit(path.dirname(file), args, { input: text });
  return people(output?.matchAll(/^author (.*)\nauthor-mail <(.*)>$/gm));
}

export interface Commit {
  readonly hash: string;
  readonly subject: string;
  readonly author: Person;
}

/** What `last` has and `base` has not, newest first and without merges. Undefined if either is gone. */
export async function commitsBetween(folder: string, base: string, last: string): Promise<Commit[] | undefined> {
  const args = ['log', '--no-merges', '--format=%h%x00%aN%x00%aE%x00%s', '--end-of-options', `${base}..${last}`, '--'];
  const output = await git(folder, args).catch(() => undefined);
  return output
    ?.toString()
    .split('\n')
    .filter(Boolean)
    .map(line => line.split('\0'))
    .map(([hash = '', name = '', address = '', subject = '']) => ({ hash, subject, author: { name, address } }));
}

/** Bots and private addresses take no mail. */
export const takesMail = ({ address }: Person): boolean => !NOBODY.test(address);

function people(matches: Iterable<RegExpMatchArray> = []): Person[] {
  return [...matches].map(([, name = '', address = '']) => ({ name, address })).filter(takesMail);
}
