import { Mail } from '../mail/mail';
import { chooseAccount } from './account';
import { ACCOUNT_FLAGS } from './account-flags';
import { interruptible } from './deliver';
import { EXIT } from './exit-code';
import { parseFlags } from './flags';

export async function check(args: readonly string[]): Promise<number> {
  const flags = parseFlags(args, ACCOUNT_FLAGS);
  const account = await (await chooseAccount(flags)).withSecret();
  const found = await interruptible(flags, options => Mail.check(account, options));
  console.log(flags.json ? JSON.stringify({ message: found }) : found);
  return EXIT.ok;
}
