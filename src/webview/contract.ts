// All that passes between the extension and its pages. No secret is part of it.

export type RecipientField = 'to' | 'cc' | 'bcc';

/** What the user types. */
export interface Fields extends Readonly<Record<RecipientField, readonly string[]>> {
  readonly account: string;
  /** Empty while it is the account's own address. */
  readonly from: string;
  readonly subject: string;
  readonly body: string;
  readonly format: 'markdown' | 'text' | 'html';
}

export interface Chip {
  /** What stands for it in `Fields`. */
  readonly text: string;
  readonly label: string;
  /** A group's members. */
  readonly detail?: string;
  readonly problem?: string;
}

export interface AccountChoice {
  readonly name: string;
  readonly label: string;
  readonly from: string;
  /** Where mail goes, and what is added to it. */
  readonly summary: string;
  /** Its mail goes to Local Inbox. */
  readonly local: boolean;
}

export interface FileRow {
  readonly name: string;
  readonly detail: string;
  readonly missing: boolean;
  /** Absent for an image that only the Markdown names, which is removed there. */
  readonly index?: number;
}

export interface Notice {
  readonly tone: 'progress' | 'info' | 'warning' | 'error';
  readonly text: string;
  readonly points?: readonly string[];
  /** The labels of its buttons. */
  readonly actions?: readonly string[];
  /** From 0 to 1. */
  readonly progress?: number;
}

export interface Status {
  readonly notice?: Notice;
  /** `busy`: a send is under way. `posted`: the message waits in the Outbox. */
  readonly lock?: 'busy' | 'posted';
  /** The server's reason for each address that it refused. */
  readonly refused?: Readonly<Record<string, string>>;
}

export type FromForm =
  | { readonly type: 'ready'; readonly needsFields: boolean }
  | { readonly type: 'pickFiles' | 'discard' | 'setUpAccount' }
  | { readonly type: 'edit' | 'send' | 'sendLater'; readonly fields: Fields }
  | { readonly type: 'parse' | 'suggest'; readonly request: number; readonly text: string }
  | { readonly type: 'attachData'; readonly name: string; readonly bytes: Uint8Array; readonly cid?: string }
  | { readonly type: 'attachUris'; readonly uris: readonly string[] }
  | { readonly type: 'removeFile'; readonly index: number }
  | { readonly type: 'act'; readonly action: string }
  | { readonly type: 'openLink'; readonly url: string };

export type ToForm =
  | { readonly type: 'load'; readonly fields: Fields }
  /** The page keeps this, so that the editor can reopen it on the same draft. */
  | { readonly type: 'saved'; readonly id: string }
  | { readonly type: 'accounts'; readonly accounts: readonly AccountChoice[] }
  | { readonly type: 'answer'; readonly request: number; readonly chips: readonly Chip[] }
  | { readonly type: 'preview'; readonly html: string; readonly files: readonly FileRow[]; readonly total: string }
  | { readonly type: 'status'; readonly status: Status };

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
