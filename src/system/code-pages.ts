// Code pages by Windows' numbers for them. TextDecoder knows the web's, but of the consoles' own only 866.
import { execFileSync } from 'node:child_process';
import moreTables from 'iconv-lite/encodings/sbcs-data.js';
import tables from 'iconv-lite/encodings/sbcs-data-generated.js';
import { systemProgram } from './cmd-line';

const WEB_NAMES: Record<string, string> = {
  866: 'ibm866',
  932: 'shift_jis',
  936: 'gbk',
  949: 'euc-kr',
  950: 'big5',
  54936: 'gb18030',
  65001: 'utf-8',
};

/**
 * Reads any encoding that TextDecoder knows, and code pages named as 850, cp850, ibm850 or oem-850. Throws for an unknown
 * name, and with `fatal` for bytes that have no meaning in it.
 */
export function decodeAs(bytes: Uint8Array, encoding: string, fatal = false): string {
  const page = /^(?:cp|ibm|oem|dos|windows)?-?(\d+)$/i.exec(encoding.trim())?.[1];
  const characters = page && charactersOf(page);
  if (characters) {
    const text = Buffer.from(bytes).toString('latin1');
    return text.replace(/[\x80-\xff]/g, byte => characters.at(byte.charCodeAt(0) - 256) ?? byte);
  }
  const decoder = new TextDecoder(page ? (WEB_NAMES[page] ?? `windows-${page}`) : encoding, { fatal });
  // Outside streaming mode, some Node releases read Windows-1252 as Latin-1 and lose €, quotes and dashes.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

let consoleEncoding: string | undefined;

/** Reads a program's output that is not UTF-8: in the console's code page on Windows, else as Windows-1252. */
export function decodeConsole(bytes: Uint8Array): string {
  return decodeAs(bytes, (consoleEncoding ??= askConsole() ?? 'windows-1252'));
}

/** Only iconv-lite's tables are used: all of it is half a megabyte, and would have to be loaded ahead of need. */
function charactersOf(page: string): string | undefined {
  const table = tables[`cp${page}`] ?? moreTables[`cp${page}`];
  return typeof table === 'object' ? table.chars : undefined;
}

/** It blocks, but only once, and only for output that needs it. */
function askConsole(): string | undefined {
  if (process.platform !== 'win32') return undefined;
  const ask = (program: string, ...args: string[]) => {
    try {
      // A program shares our console, if we have one, only if it inherits a stream.
      const answer = execFileSync(systemProgram(program), args, {
        stdio: ['ignore', 'pipe', 'inherit'],
        windowsHide: true,
        timeout: 5000,
      });
      // The sentence around the number is in the user's language.
      const page = /(\d{3,5})\D*$/.exec(answer.toString('latin1'))?.[1] ?? '';
      decodeAs(answer, page); // Throws for one that we cannot read.
      // Bytes that are not UTF-8 come from a program that ignores a console set to it.
      return page === '65001' ? undefined : page;
    } catch {
      return undefined;
    }
  };
  return (
    ask('chcp.com') ?? ask('reg.exe', 'query', 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage', '/v', 'OEMCP')
  );
}
