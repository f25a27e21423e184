import type { Account } from '../mail/account';
import { formatMailbox } from '../message/address';

/** From the settings, else git's user in that folder. */
export async function senderFor({ from, adapter }: Account, folder: string): Promise<string | undefined> {
  if (from) return from;
  const { gitUser } = await import('../git/repository');
  const user = await gitUser(folder);
  // Local Inbox is there to be tried before anything is set up.
  return user ? formatMailbox(user) : adapter === 'local' ? 'me@example.test' : undefined;
}
