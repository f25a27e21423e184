import { mailBody, previewBody } from '../body/make-body';
import type { Explanation } from '../explanation';

/** The work that may be heavy. Each job takes a text of any length and small options, and gives plain data. */
export const JOBS = { mailBody, previewBody };

export type JobName = keyof typeof JOBS;
export type OptionsOf<Name extends JobName> = Parameters<(typeof JOBS)[Name]>[1];
export type ResultOf<Name extends JobName> = Awaited<ReturnType<(typeof JOBS)[Name]>>;

/** A job's text comes first, in pieces. */
export type ToWorker = string | { readonly name: JobName; readonly options: unknown };
export type FromWorker = { readonly result: unknown } | { readonly refusal: Explanation } | { readonly error: unknown };

export function doJob<Name extends JobName>(
  name: Name,
  text: string,
  options: OptionsOf<Name>,
): Promise<ResultOf<Name>> {
  return (JOBS[name] as (text: string, options: OptionsOf<Name>) => Promise<ResultOf<Name>>)(text, options);
}
