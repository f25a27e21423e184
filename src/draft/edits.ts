// After a reload the editor gives a form its page's state back, with any typing that the page had not seen saved. The news
// of a save may have been cut off, and after a crash that state may be a minute old. So a draft notes whose edits it holds.

const MAX_FORMS = 20;

/** A form counts its edits. This names one of them. */
export interface Edit {
  readonly form: string;
  readonly count: number;
}

/** The last edit of each form that a draft holds, the latest last. */
export type Edits = readonly Edit[];

/** A page's last edit, and the draft's when the page was given it. */
export interface Typing {
  readonly last?: Edit;
  readonly base?: Edit;
}

export const withEdit = (edits: Edits | undefined, edit: Edit): Edits =>
  [...(edits ?? []).filter(({ form }) => form !== edit.form), edit].slice(-MAX_FORMS);

export const countOf = (edits: Edits | undefined, form: string): number =>
  edits?.find(edit => edit.form === form)?.count ?? 0;

/**
 * - `held`: the draft has had all of this typing, whatever was made of it since.
 * - `follows`: the typing goes on from the draft as it is.
 * - `conflicts`: another form has changed the draft meanwhile.
 */
export function standingOf({ last, base }: Typing, edits: Edits | undefined): 'held' | 'follows' | 'conflicts' {
  if (last && countOf(edits, last.form) >= last.count) return 'held';
  const latest = edits?.at(-1);
  const isUnchanged = latest?.form === base?.form && latest?.count === base?.count;
  return isUnchanged || (last && latest?.form === last.form) ? 'follows' : 'conflicts';
}
