// Both questions are answered through .mailmap.
import path from 'node:path';
import type { Person } from './repository';
import { askGit } from './run-git';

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

function people(matches: Iterable<RegExpMatchArray> = []): Person[] {
  return [...matches]
    .map(([, name = '', address = '']) => ({ name, address }))
    .filter(({ address }) => !NOBODY.test(address));
}
