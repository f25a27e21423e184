import fs from 'node:fs';
import path from 'node:path';
import { variable } from './environment';

const WINDOWS_ENDINGS = ['.com', '.exe', '.bat', '.cmd'];
/** As execvp(3) has it. */
const DEFAULT_PATH = '/usr/bin:/bin';

export interface Search {
  /** What a name with a folder in it, such as ./build, starts from. */
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Folders to try after the PATH. */
  readonly alsoIn?: readonly string[];
}

/**
 * The absolute path of a program. A bare name is sought in the PATH's absolute entries only. Left to itself, Windows looks
 * in the current folder first, where a cloned repository may have put a git.exe; an empty or relative entry does the same
 * anywhere.
 */
export function findProgram(
  name: string,
  { cwd = '', env = process.env, alsoIn = [] }: Search = {},
): string | undefined {
  const places = isBareName(name)
    ? [...searchPath(env), ...alsoIn].filter(folder => path.isAbsolute(folder)).map(folder => path.join(folder, name))
    : [path.resolve(cwd, name)];
  const endings = endingsFor(name, env);
  return places.flatMap(place => endings.map(ending => place + ending)).find(isRunnable);
}

export const isBareName = (name: string): boolean => path.basename(name) === name;

function searchPath(env: NodeJS.ProcessEnv): string[] {
  const folders = (variable(env, 'PATH') ?? DEFAULT_PATH).split(path.delimiter);
  return process.platform === 'win32' ? folders.map(folder => folder.replaceAll('"', '')) : folders;
}

/** Beside npm.cmd lies a shell script named npm, so on Windows a file with no such ending is no program. */
function endingsFor(name: string, env: NodeJS.ProcessEnv): string[] {
  if (process.platform !== 'win32' || WINDOWS_ENDINGS.includes(path.extname(name).toLowerCase())) return [''];
  const preferred = variable(env, 'PATHEXT')?.toLowerCase().split(';') ?? [];
  return [...new Set([...preferred, ...WINDOWS_ENDINGS])].filter(ending => WINDOWS_ENDINGS.includes(ending));
}

function isRunnable(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    // The aliases of Microsoft Store programs, such as python.exe, are links that can be started but not followed.
    return !(process.platform === 'win32' ? fs.lstatSync(file) : fs.statSync(file)).isDirectory();
  } catch {
    return false;
  }
}
