import * as v from 'valibot';
import { MailError } from '../mail/mail-error';

/** One text or several, as settings and tasks write lists of addresses or files. */
export const TextList = v.pipe(
  v.union([v.string(), v.array(v.string())], 'must be text or a list of texts'),
  v.transform(value => [value].flat()),
);

/** Checks data from outside against its schema. The error names the field. */
export function checked<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  where: string,
): v.InferOutput<Schema> {
  const result = v.safeParse(schema, value, { abortEarly: true, message: describe });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const field = v.getDotPath(issue);
  throw new MailError('config', {
    problem: `${where}${field ? `: "${field}"` : ''} ${issue.message}.`,
    cure: 'Correct it there.',
  });
}

function describe({ expected, input, type, kind }: v.BaseIssue<unknown>): string {
  if (expected === 'never') return 'is not a known field';
  if (input === undefined) return 'is missing';
  const names: Record<string, string> = {
    string: 'text',
    number: 'a number',
    boolean: 'true or false',
    array: 'a list',
  };
  if (type === 'picklist') return `must be one of ${expected?.replace(/[()]/g, '').replaceAll(' |', ',')}`;
  return `must be ${kind === 'validation' ? (expected ?? `a valid ${type}`) : (names[type] ?? 'an object')}`;
}
