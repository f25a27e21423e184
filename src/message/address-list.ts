// Lists as people type and paste them. RFC 5322 parsers read that input silently wrong: they split `Lee, Ann <…>` in
// two, drop `(Billing)` from a name, and skip or mend what they cannot read. Here nothing is dropped.
import { checkAddress, type Mailbox } from './address';
import { InputError } from './input-error';

export type ListEntry =
  | { readonly kind: 'mailbox'; readonly mailbox: Mailbox }
  | { readonly kind: 'group'; readonly text: string }
  | { readonly kind: 'wrong'; readonly text: string; readonly problem: string };

/** Zero-width spaces, direction marks and soft hyphens. The joiners are left: emoji and Persian names need them. */
const INVISIBLE = /[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]/g;
const JOINERS = /\u200c|\u200d/g;
const TOKEN = /"(?:[^"\\]|\\.){0,2000}"|\([^()\r\n@]{0,200}\)|<[^<>\r\n]{0,400}>|[^"(<,;，；、\r\n\t]+|./gs;
/** By far the most common list, and one with nothing to split or clean. */
const BARE_ADDRESS = /^[\w.+-]+@[\w.-]+$/;
const SEPARATOR = /^[,;，；、\r\n\t]$/;
const QUOTED = /"((?:[^"\\]|\\.)*)"/gs;

export function parseAddressList(text: string, isGroup: (name: string) => boolean = () => false): ListEntry[] {
  if (BARE_ADDRESS.test(text) && !isGroup(text)) return [mailboxEntry(text, text, '')];
  const cleaned = text
    .replace(INVISIBLE, '')
    .replace(/[\u00a0\u2007\u202f\u3000]/g, ' ')
    .replace(/(?<=\w)<mailto:[^<>]*>/gi, ''); // Outlook repeats an address as a link: ann@x<mailto:ann@x>
  return joinSurnames(split(cleaned), isGroup).flatMap(item => readItem(item, isGroup));
}

/** The mailboxes of a list. Throws at the first entry that is not one. */
export function requireMailboxes(field: string, lists: readonly string[]): Mailbox[] {
  return lists
    .flatMap(list => parseAddressList(list))
    .map(entry => {
      if (entry.kind === 'mailbox') return entry.mailbox;
      const reason = entry.kind === 'wrong' ? entry.problem : 'it is a group';
      throw new InputError(
        `${field}: ${JSON.stringify(entry.text.slice(0, 100))} is not an address: ${reason}. Correct or remove it.`,
      );
    });
}

interface Item {
  text: string;
  endedBy: string;
}

function split(text: string): Item[] {
  const items: Item[] = [];
  let current = '';
  const end = (endedBy: string) => {
    if (current.trim()) items.push({ text: current.trim(), endedBy });
    current = '';
  };
  for (const [token] of text.matchAll(TOKEN)) {
    if (SEPARATOR.test(token)) end(token);
    else current += token;
    if (token.length > 1 && token.startsWith('<')) end('>');
  }
  end('');
  return items;
}

/** Outlook writes `Lee, Ann <ann@example.test>` without quotes. */
function joinSurnames(items: readonly Item[], isGroup: (name: string) => boolean): string[] {
  const joined: string[] = [];
  let mayTakeSurname = false;
  for (const { text, endedBy } of items.toReversed()) {
    // A lower-case word before a capitalised name, such as `root`, is more likely an unfinished address.
    const looksLikeUser = /^[a-z0-9._-]+$/.test(text) && !/^[a-z]/.test(joined.at(-1) ?? '');
    if (mayTakeSurname && endedBy === ',' && !/[@<>"]/.test(text) && !isGroup(text) && !looksLikeUser) {
      joined.push(`${text}, ${joined.pop()}`);
    } else {
      joined.push(text);
      mayTakeSurname = /^[^"<@]+<.*>$/.test(text);
    }
  }
  return joined.reverse();
}

function readItem(text: string, isGroup: (name: string) => boolean): ListEntry[] {
  if (isGroup(text)) return [{ kind: 'group', text }];
  if (text.length > 2500) return [{ kind: 'wrong', text, problem: 'it is far too long' }];

  const bracketed = /^(.*)<([^<>]*)>$/s.exec(text);
  if (bracketed && !text.endsWith('"')) return [readMailbox(text, bracketed[1] ?? '', bracketed[2] ?? '')];
  const commented = /^(\S+@\S+) *\((.*)\)$/.exec(text);
  if (commented) return [readMailbox(text, commented[2] ?? '', commented[1] ?? '')];
  const words = text.split(/ +/);
  const spaced = words.every(word => /^[^"@]+@[^"@]+$/.test(word));
  return (spaced ? words : [text]).map(word => readMailbox(word, '', word));
}

function readMailbox(text: string, writtenName: string, writtenAddress: string): ListEntry {
  const bare = withoutMailto(writtenAddress.replace(JOINERS, '').trim());
  // An unquoted name must not swallow another address, or a header line that was pasted with it.
  const unquoted = writtenName.replace(QUOTED, '').replace(bare, '');
  if (/[:<>]|\S@\S/.test(unquoted)) {
    return {
      kind: 'wrong',
      text,
      problem: 'a name with : or @ needs quotes, and two addresses need a comma between them',
    };
  }
  const trimmed = writtenName.trim();
  const wholeQuoted = /^"((?:[^"\\]|\\.)*)"$/s.exec(trimmed)?.[1]?.replace(/\\(.)/gs, '$1');
  const name = (wholeQuoted ?? trimmed.replace(/^'(.*)'$/, '$1')).replace(/\p{Cc}+/gu, ' ').trim();
  return mailboxEntry(text, bare, name === bare ? '' : name);
}

function mailboxEntry(text: string, address: string, name: string): ListEntry {
  const checked = checkAddress(address);
  return 'problem' in checked
    ? { kind: 'wrong', text, problem: checked.problem }
    : { kind: 'mailbox', mailbox: { name, address: checked.address } };
}

/** RFC 6068. */
function withoutMailto(text: string): string {
  const link = /^mailto:([^?]*)/i.exec(text)?.[1];
  if (link === undefined) return text;
  try {
    return decodeURIComponent(link).trim();
  } catch {
    return link;
  }
}
