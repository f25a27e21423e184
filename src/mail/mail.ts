import { accountFromEnvironment, defaultSender, resolveAccount, type Account, type ResolvedAccount } from './account';
import type { MailAdapter } from './adapter';
import { adapterNamed, closeAdapters, registerAdapter } from './adapter-registry';
import type { ConnectionOptions, EmailMessage, Receipt, RenderedMessage, SendOptions } from './email-message';
import { asMailError, MailError, messageOf, unknownOutcome } from './mail-error';
import { MessageBuilder } from './message-builder';

export interface MailFactory {
  /** With no argument: the account from `configure`, else the `SENDOFF_*` environment; in the editor, the user's. */
  newMessage(account?: Account): EmailMessage;
  /** Sets the default account; with no argument, clears it. */
  configure(account?: Account): void;
  registerAdapter(name: string, adapter: MailAdapter): void;
  /** Connects and logs in, sends nothing, and says what it found. */
  check(account?: Account, options?: ConnectionOptions): Promise<string>;
  /** Connects and logs in ahead of a send, which then finds the connection open if it comes within a minute. */
  prepare(account?: Account, options?: ConnectionOptions): Promise<void>;
  /** Ends idle connections, which in any case never keep a process alive. */
  close(): Promise<void>;
}

let configured: Account | undefined;

const chosen = (account?: Account): Account => ({ ...(account ?? configured ?? accountFromEnvironment(process.env)) });

export const Mail: MailFactory = {
  newMessage(given) {
    const account = chosen(given);
    return new MessageBuilder({
      defaults: () => Promise.resolve({ from: defaultSender(account), replyTo: account.replyTo }),
      deliver: async (message, options) => deliver(message, resolveAccount(account), options),
    });
  },

  configure(account) {
    if (account) resolveAccount(account);
    configured = account && { ...account };
  },

  registerAdapter,

  async check(given, options = {}) {
    const account = resolveAccount(chosen(given));
    const adapter = await adapterNamed(account.adapter);
    if (adapter.check) return adapter.check(account, options);
    const problem = `The adapter "${account.adapter}" cannot be checked.`;
    throw new MailError('config', { problem, cure: 'Send a message to try it.' });
  },

  async prepare(given, options = {}) {
    const account = resolveAccount(chosen(given));
    await (await adapterNamed(account.adapter)).prepare?.(account, options);
  },

  close: closeAdapters,
};

async function deliver(message: RenderedMessage, account: ResolvedAccount, options: SendOptions): Promise<Receipt> {
  const adapter = await adapterNamed(account.adapter);
  try {
    const receipt = (await adapter.send(message, account, options)) ?? {};
    const {
      messageId = message.messageId,
      accepted = message.envelope.recipients,
      rejected = [],
      response = '',
    } = receipt;
    return { messageId, accepted, rejected, response };
  } catch (error) {
    // An adapter that does not say how it failed cannot be taken to have sent nothing.
    throw (
      asMailError(error) ??
      adopt(error) ??
      unknownOutcome(`The "${account.adapter}" adapter failed: ${messageOf(error)}.`, error)
    );
  }
}

/** An adapter may have its `MailError` from another copy of this library. */
function adopt(error: unknown): MailError | undefined {
  if (!(error instanceof Error) || error.name !== 'MailError') return undefined;
  return new MailError((error as MailError).kind, error.message, error);
}
