// An attachment's Content-Type. Without a charset, mail clients show text as ASCII; without a method, an invitation
// is a mere file (RFC 6047 2.4).
import { isUtf8 } from 'node:buffer';
import { quoteString } from 'nodemailer/lib/mime-funcs';

export const UNKNOWN_TYPE = 'application/octet-stream';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const PARAMETER = /\s*;\s*([\w-]+)\s*=\s*(?:"((?:[ !#-[\]-~]|\\[ -~])*)"|([!#-:<-~]+))/gy;

export type Pieces = AsyncIterable<Buffer> | Iterable<Buffer>;

interface ContentType {
  readonly type: string;
  readonly parameters: ReadonlyMap<string, string>;
}

/** RFC 2045 5.1. Undefined if it is not one. */
export function parseContentType(text: string): ContentType | undefined {
  const [, type, rest = ''] = /^([\w.+-]+\/[\w.+-]+)(.*)$/s.exec(text.trim().replace(/;$/, '')) ?? [];
  if (!type || text.length > 500 || rest.replace(PARAMETER, '').trim()) return undefined;
  const parameters = [...rest.matchAll(PARAMETER)].map(
    ([, name = '', quoted = '', bare]) => [name.toLowerCase(), bare ?? quoted.replace(/\\(.)/g, '$1')] as const,
  );
  return { type, parameters: new Map(parameters.filter(([name]) => name !== 'name')) };
}

/** The type with what the content shows, where the caller has not said it. `isGuess`: only the file's name gave it. */
export async function labelFor({ type, parameters }: ContentType, isGuess: boolean, pieces: Pieces): Promise<string> {
  const isUnknown = isGuess && type === UNKNOWN_TYPE;
  const { charset, start = '' } = isUnknown || /^text\//i.test(type) ? await examine(pieces) : {};
  const method = /^text\/calendar$/i.test(type) ? /^METHOD:([\w-]{1,50})/im.exec(start)?.[1] : undefined;
  const all = { ...(charset && { charset }), ...(method && { method }), ...Object.fromEntries(parameters) };
  return [
    isUnknown && charset ? 'text/plain' : type,
    ...Object.entries(all).map(([name, value]) => `${name}=${TOKEN.test(value) ? value : quoteString(value)}`),
  ].join('; ');
}

/** All of it is read: a log may well be ASCII until its last line. */
async function examine(pieces: Pieces): Promise<{ charset?: string; start?: string }> {
  let start: string | undefined;
  let open: Buffer = Buffer.alloc(0);
  for await (const piece of pieces) {
    if (start === undefined && /^(fffe(?!0000)|feff)/.test(piece.toString('hex', 0, 4))) return { charset: 'utf-16' };
    start ??= piece.toString('latin1', 0, 16 * 1024);
    const bytes = open.length > 0 ? Buffer.concat([open, piece]) : piece;
    // The last character may go on in the next piece.
    const whole = [0, 1, 2, 3].map(cut => bytes.length - cut).find(end => isUtf8(bytes.subarray(0, end)));
    if (whole === undefined || bytes.includes(0)) return { start };
    open = Buffer.from(bytes.subarray(whole));
  }
  return { charset: start && open.length === 0 ? 'utf-8' : undefined, start };
}
