// What a form's page leaves with the editor's window, which gives it back after a reload. Any message between the page and
// the extension may be cut off, so the store can be ahead of what the page has heard, or behind what it has typed.
import type { Typed } from './contract';

/** While the extension does not answer, it saves nothing either, so only the first few can be in the store. */
const MAX_OFFERED = 200;

export interface PageState {
  /** The draft's, even before its first save. */
  readonly id?: string;
  /** The fingerprint of the stored draft, as the page last heard of it. */
  readonly stored?: string;
  /** Those of the versions since, oldest first. Any of them may have been stored by now. */
  readonly offered?: readonly string[];
  /** The last of those versions. */
  readonly unsaved?: Typed;
}

/** The page shows the draft as the extension has it. */
export const afterLoad = (state: PageState, id: string, shown: string): PageState => ({ ...offer(state, shown), id });

export const afterEdit = (state: PageState, fields: Typed): PageState => ({
  ...offer(state, fingerprint(fields)),
  unsaved: fields,
});

export function afterSave(state: PageState, id: string, stored: string): PageState {
  // Old news may come again, and says nothing of a later version that reads the same.
  if (id === state.id && stored === state.stored) return state;
  const { offered = [], unsaved } = state;
  const later = offered.slice(offered.findIndex(version => stored.startsWith(version)) + 1);
  // With a later version under way, the last has to be saved again even if it reads the same as this one.
  const isSaved = unsaved && later.length === 0 && stored.startsWith(fingerprint(unsaved));
  return { id, stored, offered: later, unsaved: isSaved ? undefined : unsaved };
}

/** Whether the store holds a version that came from this page. If not, another window has changed it. */
export function isOwnVersion({ stored, offered = [] }: PageState, draft: Typed): boolean {
  const version = fingerprint(draft);
  return version === stored || offered.some(own => version.startsWith(own));
}

function offer(state: PageState, version: string): PageState {
  return { ...state, offered: [...(state.offered ?? []), version].slice(0, MAX_OFFERED) };
}

/**
 * Lets the page and the extension tell whether they hold the same fields without sending them. That of fields without
 * their body is the start of that with it.
 */
export function fingerprint({ account, from, to, cc, bcc, subject, body, format }: Typed): string {
  return hash(JSON.stringify([account, from, to, cc, bcc, subject, format])) + (body === undefined ? '' : hash(body));
}

/** FNV-1a, since a page has no hash that answers at once. */
function hash(text: string): string {
  let sum = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) sum = Math.imul(sum ^ text.charCodeAt(at), 0x01000193);
  return `${text.length}:${sum >>> 0};`;
}
