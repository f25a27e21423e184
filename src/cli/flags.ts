import { parseArgs, type ParseArgsConfig } from 'node:util';
import { UsageError } from './exit-code';

const text = { type: 'string' } as const;
const texts = { type: 'string', multiple: true } as const;
const flag = { type: 'boolean' } as const;

export const ACCOUNT_FLAGS = {
  account: text,
  adapter: text,
  host: text,
  port: text,
  security: text,
  user: text,
  'ca-file': text,
  fingerprint: text,
  proxy: text,
  timeout: text,
  'password-command': text,
  'token-command': text,
  'sendmail-path': text,
  'graph-url': text,
  'trust-workspace': flag,
  json: flag,
  verbose: flag,
} as const;

export const SEND_FLAGS = {
  ...ACCOUNT_FLAGS,
  from: text,
  'reply-to': text,
  to: texts,
  cc: texts,
  bcc: texts,
  subject: text,
  body: text,
  'body-file': text,
  encoding: text,
  markdown: flag,
  attach: texts,
  header: texts,
  partial: flag,
  'dry-run': flag,
} as const;

export const RUN_FLAGS = { ...SEND_FLAGS, on: text, name: text, 'attach-log': flag } as const;
export const INBOX_FLAGS = { port: text, dir: text } as const;

type Options = NonNullable<ParseArgsConfig['options']>;
export type Flags<T extends Options> = ReturnType<typeof parseArgs<{ options: T; strict: true }>>['values'];

export function parseFlags<T extends Options>(args: readonly string[], options: T): Flags<T> {
  const optionOf = (word = '') =>
    word.startsWith('--') && Object.hasOwn(options, word.slice(2)) ? options[word.slice(2)] : undefined;
  // Node would take a value that starts with a dash, such as a body of "- one", for a forgotten one.
  const joined: string[] = [];
  for (const word of args) {
    joined.push(optionOf(joined.at(-1))?.type === 'string' && !optionOf(word) ? `${joined.pop()}=${word}` : word);
  }
  if (joined.some(word => /^--(password|token)(=|$)/.test(word))) {
    throw new UsageError(
      'A secret is never a flag, which others can see. Use SENDOFF_PASSWORD, SENDOFF_TOKEN or the prompt.',
    );
  }
  try {
    return parseArgs({ args: joined, options, strict: true }).values;
  } catch (error) {
    throw new UsageError(
      (error as Error).message.replace(/(?<=\.)\s+(This command|Did you|To specify)[^]*|(?<!\.)$/, match =>
        match ? '' : '.',
      ),
    );
  }
}

export function numberFlag(name: string, value: string | undefined, min: number, max: number): number | undefined {
  if (value === undefined) return undefined;
  const number = /^\d+(\.\d+)?$/.test(value) ? Number(value) : NaN;
  const whole = Number.isInteger(number) || !Number.isInteger(min);
  if (number >= min && number <= max && whole) return number;
  throw new UsageError(`--${name} takes a number from ${min} to ${max}, not "${value}".`);
}

export function choiceFlag<T extends string>(
  name: string,
  value: string | undefined,
  choices: readonly T[],
): T | undefined {
  const chosen = choices.find(choice => choice === value);
  if (value !== undefined && !chosen) throw new UsageError(`--${name} takes ${choices.join(', ')}, not "${value}".`);
  return chosen;
}
