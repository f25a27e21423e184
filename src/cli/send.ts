import { newDraft } from '../draft/draft';
import { findFiles } from '../draft/find-files';
import { chooseAccount } from './account';
import { deliver } from './deliver';
import { EXIT } from './exit-code';
import { parseFlags } from './flags';
import { bodyFromFlags, draftFields, readStandardInput, SEND_FLAGS } from './message-flags';

export async function send(args: readonly string[]): Promise<number> {
  const flags = parseFlags(args, SEND_FLAGS);
  const fields = draftFields(flags);
  const chosen = await chooseAccount(flags);
  const attachments = (await findFiles(flags.attach ?? [], process.cwd())).map(file => ({ path: file }));
  const body = (await bodyFromFlags(flags)) ?? (await readStandardInput(flags));
  await deliver(newDraft({ ...fields, body, attachments }), chosen, flags, process.stdout);
  return EXIT.ok;
}
