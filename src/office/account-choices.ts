import { describeServer } from '../accounts/profile';
import { readProfile } from '../accounts/read-profile';
import { senderFor } from '../accounts/sender';
import { accountNames, gitFolder, type Settings } from '../accounts/settings';
import { messageOf } from '../mail/mail-error';

/** What the form's From offers. `current` is listed even if the settings no longer have it, with that as its summary. */
export function accountChoices(settings: Settings, current: string) {
  const describe = async (name: string) => {
    const label = name || 'Default';
    try {
      const profile = readProfile(settings, name);
      const { account, signature, handOver } = profile;
      const extras = [account.replyTo && `replies go to ${account.replyTo}`, signature && 'signature added'];
      const summary = [`via ${describeServer(profile)}`, ...extras].filter(Boolean).join(' · ');
      return {
        name,
        label,
        summary,
        from: (await senderFor(account, gitFolder(settings))) ?? '',
        local: account.adapter === 'local' && !handOver,
        handOver,
      };
    } catch (error) {
      return { name, label, summary: messageOf(error), from: '', local: false };
    }
  };
  return Promise.all([...new Set([...accountNames(settings), ...(current ? [current] : [])])].map(describe));
}
