/** Something that the user can change. A surface adds its own name for it: a setting, a flag or a button. */
export interface Control {
  /** A field of `Account`, or an option such as `partial`. */
  readonly name: string;
  /** What it is called where no surface has a better name. */
  readonly words: string;
}

export type Phrase = string | readonly (string | Control)[];

/** What went wrong, and what to do about it. */
export interface Explanation {
  readonly problem: Phrase;
  readonly cure?: Phrase;
}

export const control = (name: string, words = `"${name}"`): Control => ({ name, words });

/** A sentence that names controls: phrase`Set ${control('host')}.` Text from outside stays text, whatever it holds. */
export function phrase(texts: TemplateStringsArray, ...values: (Phrase | Control | number)[]): Phrase {
  return texts.flatMap((text, index) => {
    const value = values[index] ?? [];
    return [text, typeof value === 'number' ? String(value) : value].flat();
  });
}

export function inWords({ problem, cure }: Explanation, nameOf = ({ words }: Control) => words): string {
  const spell = (parts: Phrase) =>
    typeof parts === 'string' ? parts : parts.map(part => (typeof part === 'string' ? part : nameOf(part))).join('');
  return cure ? `${spell(problem)} ${spell(cure)}` : spell(problem);
}

export const explained = (what: string | Explanation): Explanation =>
  typeof what === 'object' && what !== null && 'problem' in what ? what : { problem: String(what ?? '') };
