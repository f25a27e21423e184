import { newDraft } from '../draft/draft';
import { findFiles } from '../draft/find-files';
import { captured } from '../message/attachment';
import { chooseAccount } from './account';
import { deliver } from './deliver';
import { EXIT } from './exit-code';
import { parseFlags } from './flags';
import { draftFields, SEND_FLAGS, withBodyFromFlags } from './message-flags';

export async function send(args: readonly string[]): Promise<number> {
  const flags = parseFlags(args, SEND_FLAGS);
  const fields = draftFields(flags);
  const chosen = await chooseAccount(flags);
  const files = await findFiles(flags.attach ?? [], process.cwd());
  const attachments = await Promise.all(files.map(path => captured({ path })));
  // Someone who will review the message can type it there.
  const readsInput = flags.body === undefined && !(flags.review && process.stdin.isTTY);
  const message = await withBodyFromFlags(fields, { ...(readsInput && { 'body-file': '-' }), ...flags });
  await deliver(newDraft({ ...message, attachments }), chosen, flags, process.stdout);
  return EXIT.ok;
}
