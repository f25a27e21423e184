// All that passes between the extension and the page that shows a message.
import type { FileRow } from './contract';

export type FromReader =
  | { readonly type: 'ready' }
  | { readonly type: 'saveFile'; readonly index: number }
  | { readonly type: 'openLink'; readonly url: string };

export interface ToReader {
  readonly subject: string;
  readonly banner?: string;
  readonly facts: readonly (readonly [name: string, value: string])[];
  readonly text?: string;
  readonly html?: string;
  readonly source: string;
  readonly files: readonly FileRow[];
}
