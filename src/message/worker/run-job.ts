import { NAMES_A_LANGUAGE } from '../body/make-body';
import { doJob, type JobName, type OptionsOf, type ResultOf } from './jobs';

/** The most characters that take only a few milliseconds, however awkward they are. */
const MAX_LIGHT = { text: 32 * 1024, html: 8 * 1024, markdown: 4 * 1024 };

let isShared = false;

/**
 * For a host with other work to do, such as the editor. Colouring even a little code can be felt there, as the
 * highlighter loads. A command or a script would lose more by starting a worker for it.
 */
export function spareThisThread(): void {
  isShared = true;
}

/** Does a light job at once, and a heavy one in a worker, where it can be cancelled. */
export async function runJob<Name extends JobName>(
  name: Name,
  text: string,
  options: OptionsOf<Name>,
  signal?: AbortSignal,
): Promise<ResultOf<Name>> {
  signal?.throwIfAborted();
  const { format } = options;
  const isHeavy = text.length > MAX_LIGHT[format] || (isShared && format === 'markdown' && NAMES_A_LANGUAGE.test(text));
  return isHeavy ? (await import('./in-worker')).inWorker(name, text, options, signal) : doJob(name, text, options);
}
