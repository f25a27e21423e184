import type * as vscode from 'vscode';
import { senderFor } from '../../accounts/sender';
import { readProfile } from '../../accounts/read-profile';
import { accountNames } from '../../accounts/settings';
import { messageOf } from '../../mail/mail-error';
import type { AccountChoice } from '../../webview/contract';
import { describeServer, gitFolder, readSettings } from '../accounts/workspace-settings';

/** What the form's From offers. `current` is listed even if the settings no longer have it, with that as its summary. */
export function accountChoices(folder: vscode.Uri | undefined, current: string): Promise<AccountChoice[]> {
  const settings = readSettings(folder);
  const describe = async (name: string): Promise<AccountChoice> => {
    const label = name || 'Default';
    try {
      const profile = readProfile(settings, name);
      const { account, signature } = profile;
      const extras = [account.replyTo && `replies go to ${account.replyTo}`, signature && 'signature added'];
      const summary = [`via ${describeServer(profile)}`, ...extras].filter(Boolean).join(' · ');
      return {
        name,
        label,
        summary,
        from: (await senderFor(account, gitFolder(folder))) ?? '',
        local: account.adapter === 'local',
      };
    } catch (error) {
      return { name, label, summary: messageOf(error), from: '', local: false };
    }
  };
  return Promise.all([...new Set([...accountNames(settings), ...(current ? [current] : [])])].map(describe));
}
