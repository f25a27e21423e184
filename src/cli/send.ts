import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { findFiles } from '../draft/find-files';
import { imagesOf } from '../draft/preview';
import { senderFor } from '../accounts/sender';
import { fillMessage, newDraft, type Draft } from '../draft/draft';
import type { ConnectionOptions, Receipt } from '../mail/email-message';
import { Mail } from '../mail/mail';
import { readText, readTextFile } from '../message/decode-text';
import { chooseAccount, type ChosenAccount } from './account';
import { EXIT, UsageError } from './exit-code';
import { ACCOUNT_FLAGS, parseFlags, SEND_FLAGS, type Flags } from './flags';

type SendFlags = Flags<typeof SEND_FLAGS>;

export async function send(args: readonly string[]): Promise<number> {
  const flags = parseFlags(args, SEND_FLAGS);
  const fields = draftFields(flags);
  const chosen = await chooseAccount(flags);
  const attachments = (await findFiles(flags.attach ?? [], process.cwd())).map(file => ({ path: file }));
  const body = (await bodyFromFlags(flags)) ?? (await readStandardInput(flags));
  await deliver(newDraft({ ...fields, body, attachments }), chosen, flags, process.stdout);
  return EXIT.ok;
}

export async function check(args: readonly string[]): Promise<number> {
  const flags = parseFlags(args, ACCOUNT_FLAGS);
  const account = await (await chooseAccount(flags)).withSecret();
  const found = await interruptible(flags, options => Mail.check(account, options));
  console.log(flags.json ? JSON.stringify({ message: found }) : found);
  return EXIT.ok;
}

/** What the flags say about the message, but for its body and files. */
export function draftFields(flags: SendFlags): Partial<Draft> {
  const { from, to, cc, bcc, subject, markdown } = flags;
  if (!(to ?? cc ?? bcc)) throw new UsageError('There is no recipient. Give --to, --cc or --bcc.');
  if (flags.body !== undefined && flags['body-file'] !== undefined)
    throw new UsageError('Give --body or --body-file, not both.');
  const headers = [...(flags.header ?? []), ...(flags['reply-to'] ? [`Reply-To: ${flags['reply-to']}`] : [])].map(
    header => {
      const [, name, value = ''] = /^([^:]+):[ \t]*(.*)$/s.exec(header) ?? [];
      if (!name) throw new UsageError(`--header takes 'Name: value', not ${JSON.stringify(header)}.`);
      return [name, value] as const;
    },
  );
  const baseDir = markdown ? path.dirname(path.resolve(flags['body-file'] ?? 'here')) : undefined;
  return {
    from,
    to,
    cc,
    bcc,
    subject,
    format: markdown ? 'markdown' : 'text',
    headers: Object.fromEntries(headers),
    baseDir,
  };
}

export async function bodyFromFlags(flags: SendFlags): Promise<string | undefined> {
  const file = flags['body-file'];
  if (file === undefined) return flags.body;
  return file === '-' ? readStandardInput(flags) : readTextFile(file, flags.encoding);
}

function readStandardInput({ encoding }: SendFlags): Promise<string> {
  if (process.stdin.isTTY)
    console.error(`Type the message, and end it with ${process.platform === 'win32' ? 'Ctrl+Z' : 'Ctrl+D'}.`);
  return readText(process.stdin, 'Standard input', encoding);
}

/** Sends the draft, or prints it for `--dry-run`, and tells `report` what happened. */
export async function deliver(
  draft: Draft,
  chosen: ChosenAccount,
  flags: SendFlags,
  report: NodeJS.WriteStream,
): Promise<void> {
  const from = draft.from || (await senderFor(chosen.account, process.cwd()));
  // The message is checked before anyone is asked for a password.
  const message = await fillMessage(Mail.newMessage({ ...chosen.account, from }), draft, chosen.groups).render();
  for (const image of await imagesOf(draft)) console.error(`sendoff: including the image ${image.path}`);
  if (flags['dry-run']) return pipeline(message.stream(), process.stdout, { end: false });

  const outgoing = Mail.newMessage(await chosen.withSecret()).setRendered(message);
  const receipt = await interruptible(flags, options => outgoing.send({ ...options, partial: flags.partial }));
  for (const { address, reply } of receipt.rejected)
    console.error(`sendoff: not sent to ${address}: ${reply.toString()}`);
  report.write(`${flags.json ? JSON.stringify(receipt) : summary(receipt, chosen)}\n`);
}

function summary({ accepted, response }: Receipt, { account }: ChosenAccount): string {
  const outcome = account.adapter === 'local' ? 'Caught by Local Inbox, not delivered to' : 'Sent to';
  return `${outcome} ${accepted.join(', ')}${response && ` (${response})`}`;
}

/** Ctrl+C cancels instead of killing, so that the exit code still says whether the message may have gone. */
async function interruptible<T>(
  { verbose }: { verbose?: boolean },
  work: (options: ConnectionOptions) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const cancel = () => controller.abort();
  process.once('SIGINT', cancel).once('SIGTERM', cancel);
  try {
    return await work({ signal: controller.signal, onTrace: verbose ? line => console.error(line) : undefined });
  } finally {
    process.off('SIGINT', cancel).off('SIGTERM', cancel);
    await Mail.close();
  }
}
