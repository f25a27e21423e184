import { runJob } from '../message/worker/run-job';
import type { Draft } from './draft';

/** The files on disk that a draft's Markdown or HTML takes along. */
export async function imagesOf(draft: Draft): Promise<{ path: string; cid: string }[]> {
  const { format, body, baseDir } = draft;
  if (format === 'text' || baseDir === undefined || (format === 'markdown' && !body.includes('!['))) return [];
  return (await bodyOf(draft, 0)).images.filter(image => 'path' in image);
}

/** Its body as a page shows it, unless that is longer than `maxLength`, and what the body takes along. */
export function bodyOf({ format, body, baseDir, attachments }: Draft, maxLength: number, signal?: AbortSignal) {
  const cids = attachments.flatMap(({ cid }) => cid ?? []);
  // A new form shows its empty preview without loading the parser.
  return runJob('previewBody', body, { format: /\S/.test(body) ? format : 'text', baseDir, cids, maxLength }, signal);
}
