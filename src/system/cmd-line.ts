// Windows runs a batch file, such as npm.cmd, only through cmd.exe, which takes one line of text and parses it anew.
import path from 'node:path';

const MAX_LINE = 8191;
/** Those of cmd.exe's own commands that make sense alone. No file has their names. */
const BUILT_IN =
  /^(call|cd|copy|date|del|dir|echo|erase|exit|md|mkdir|mklink|move|rd|ren|rename|rmdir|set|start|time|type|ver|vol)$/i;

export const isBatchFile = (file: string): boolean => /\.(bat|cmd)$/i.test(file);
export const isBuiltIn = (name: string): boolean => BUILT_IN.test(name);

/** One of Windows' own programs, whatever the PATH says. */
export const systemProgram = (name: string): string =>
  path.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);

/** The arguments that make cmd.exe run these words, each as text. They must reach it verbatim. */
export function cmdArguments(words: readonly string[]): string[] {
  if (words.some(word => /[\r\n]/.test(word))) throw new Error('cmd.exe cannot pass on a line break in an argument');
  const line = words.map(asTyped).join(' ');
  if (line.length > MAX_LINE) throw new Error(`cmd.exe takes at most ${MAX_LINE} characters`);
  // No AutoRun commands; extensions on, for `asTyped`; no !variables!; only the outer quotes are taken off.
  return ['/d', '/e:on', '/v:off', '/s', '/c', `"${line}"`];
}

/**
 * Quoted only if need be, since a batch file sees the quotes: `if %1==build` fails for "build". Quotes, unlike carets, still
 * protect when the file hands its arguments on with %*.
 */
function asTyped(word: string): string {
  const quoted = /^$|[\s"&|<>^()]/.test(word)
    ? `"${word.replace(/(?<!\\)(\\*)("|$)/g, (_, slashes: string, quote: string) => slashes + slashes + quote + quote)}"`
    : word;
  // Nothing escapes a percent sign, but an empty piece of %cd% after it keeps it from starting a variable's name.
  return quoted.replaceAll('%', '%%cd:~,%');
}
