import { createReadStream } from 'node:fs';
import { attachmentName, type Attachment } from './attachment';
import { detectUtf16 } from './decode-text';
import { findSecrets, type SecretFinding } from './secrets';

/** How much of each attachment is searched. */
const SEARCHED = 8 * 1024 * 1024;
const ENV_FILE = /^\.env(\.(?!example$|sample$|template$)[\w.-]+)?$|.\.env$/i;

interface Checked {
  readonly subject: string;
  readonly body: string;
  readonly attachments: readonly Attachment[];
}

/** What a sender would want to hear before it is too late. None of it stops a send. */
export async function findWarnings({ subject, body, attachments }: Checked): Promise<string[]> {
  const report = (where: string) => (found: SecretFinding) =>
    `Line ${found.line} of ${where} looks like ${found.kind}.`;
  const warnings = [
    ...findSecrets(subject).map(({ kind }) => `The subject looks like it holds ${kind}.`),
    ...findSecrets(body).map(report('the message')),
  ];
  for (const attachment of attachments) {
    const name = attachmentName(attachment);
    if (ENV_FILE.test(name)) warnings.push(`${name} is an environment file, which often holds secrets.`);
    warnings.push(...(await searchAttachment(attachment)).map(report(name)));
  }
  if (attachments.length === 0 && mentionsAttachment(`${subject}\n${body}`)) {
    warnings.push('The message mentions an attachment, but nothing is attached.');
  }
  if (!subject.trim()) warnings.push('The message has no subject.');
  return warnings;
}

/** In the sender's own words: not in code, and not in what is quoted. */
function mentionsAttachment(text: string): boolean {
  const own = text.replace(/^(`{3,})[^]*?^\1|`[^`\n]*`|^>.*/gm, '');
  return /\b(attached|attaching|attachments?|enclosed)\b/i.test(own) && !/!\[[^\]]*\]\(/.test(own);
}

/** Piece by piece, so that a large file does not stall the editor. */
async function searchAttachment(attachment: Attachment): Promise<SecretFinding[]> {
  const pieces: AsyncIterable<Buffer> | Buffer[] =
    'path' in attachment ? createReadStream(attachment.path, { end: SEARCHED }) : [Buffer.from(attachment.content)];
  const found = new Map<string, SecretFinding>();
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let openLine = '';
  let linesBefore = 0;
  for await (const piece of pieces) {
    if (!decoder && !detectUtf16(piece) && piece.includes(0)) return [];
    decoder ??= new TextDecoder(detectUtf16(piece));
    const text = openLine + decoder.decode(piece, { stream: true });
    for (const { kind, line } of findSecrets(text))
      if (!found.has(kind)) found.set(kind, { kind, line: linesBefore + line });
    const lines = text.split('\n');
    linesBefore += lines.length - 1;
    openLine = lines.at(-1)?.slice(-16_384) ?? '';
  }
  return [...found.values()];
}
