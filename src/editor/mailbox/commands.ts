// What the Sendoff view's rows and buttons do.
import fs from 'node:fs/promises';
import type * as vscode from 'vscode';
import { parseEml } from '../../message/parse-eml';
import type { Notices } from '../../office/notices';
import type { PostOffice } from '../../office/post-office';
import type { StoredMail, Target } from '../../office/stored-mail';
import type { Composers } from '../composer/composers';
import { saveWithDialog } from '../desktop';
import { ask, withCancellableProgress } from '../notifications';
import { showMessage } from './reader';

interface Needs {
  readonly extensionUri: vscode.Uri;
  readonly mail: StoredMail;
  readonly postOffice: PostOffice;
  readonly composers: Composers;
  readonly notices: Notices;
}

export function messageCommands({ extensionUri, mail, postOffice, composers, notices }: Needs) {
  return {
    async open(target: Target, beside?: unknown) {
      if (target.kind === 'drafts') return composers.openSaved(target.id);
      await showMessage(extensionUri, await mail.locate(target), beside === true);
    },

    async edit({ kind, id }: Target) {
      if (kind !== 'outbox' || (await mail.takeBack(id))) await composers.openSaved(id);
    },

    async cancel({ id }: Target) {
      if (await mail.takeBack(id)) notices.tell('The message will not be sent. It is back in Drafts.');
    },

    async retry({ id }: Target) {
      const entry = await mail.claim(id);
      if (!entry) return;
      const title = `Sending "${entry.subject}"…`;
      notices.announce(await withCancellableProgress(title, signal => postOffice.attempt(entry, { signal })));
    },

    markAsSent: ({ id }: Target) => mail.markAsSent(id),

    async remove(target: Target) {
      if (!(await ask('Delete this message?', 'This cannot be undone.', 'Delete'))) return;
      const form = target.kind === 'drafts' ? composers.showing(target.id) : undefined;
      await (form?.discard() ?? mail.remove(target));
    },

    followUp: async (target: Target) => composers.open(await mail.followUp(target)),

    async saveAs(target: Target) {
      const bytes = await fs.readFile((await mail.locate(target)).file);
      await saveWithDialog(`${(await parseEml(bytes)).subject || 'message'}.eml`, bytes);
    },
  };
}
