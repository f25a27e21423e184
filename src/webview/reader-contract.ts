// All that passes between the extension and the page that shows a message.
import type { FileRow } from './contract';

/** The ways to make a new message from this one, with their buttons' labels. */
export const ANSWERS = { followUp: 'Follow Up', forward: 'Forward', editAsNew: 'Edit as New' } as const;

export type FromReader =
  | { readonly type: 'ready' | 'loadImages' }
  | { readonly type: 'answer'; readonly way: keyof typeof ANSWERS }
  | { readonly type: 'saveFile'; readonly index: number }
  | { readonly type: 'openLink'; readonly url: string };

export interface ToReader {
  readonly subject: string;
  readonly banner?: string;
  readonly facts: readonly (readonly [name: string, value: string])[];
  readonly text?: string;
  readonly html?: string;
  readonly source: string;
  readonly canAnswer: boolean;
  /** The user has asked for this message's remote images. */
  readonly remoteImages: boolean;
  readonly files: readonly FileRow[];
}
