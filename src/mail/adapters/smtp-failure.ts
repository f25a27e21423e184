// From what went wrong in the dialogue to what the user can do about it.
import { control, phrase, type Phrase } from '../../message/explanation';
import { NetError } from '../../net/net-error';
import { SMTPError, SMTPRefusal, type Rejection } from '../../smtp/smtp-error';
import type { Account } from '../account';
import { asMailError, cancelled, field, MailError, messageOf, unknownOutcome, type MailErrorKind } from '../mail-error';
import { explainNetError } from '../route';

/** In the message. The error's `rejected` has them all. */
const MAX_LISTED = 20;
const PARTIAL = control('partial', 'send to the others only');

export function explainFailure(error: unknown, signal: AbortSignal | undefined): MailError {
  if (error instanceof SMTPError) return explainFault(error);
  if (error instanceof SMTPRefusal) return explainRefusal(error);
  if (signal?.aborted) return cancelled();
  if (error instanceof NetError) return explainNetError(error);
  // Whatever else was thrown, by a caller's callback for one, came before the last byte.
  return asMailError(error) ?? new MailError('input', `Nothing was sent: ${messageOf(error)}`, { cause: error });
}

function explainFault({ fault, message: problem, cause }: SMTPError): MailError {
  switch (fault) {
    case 'unconfirmed':
      return unknownOutcome(`All of it went out, but no verdict came back: ${problem}`, cause);
    case 'protocol':
      return new MailError(
        'connection',
        { problem, cure: phrase`Check that ${field('host')} and ${field('port')} name an SMTP server.` },
        {
          setting: 'port',
        },
      );
    case 'no-starttls': {
      const cure = phrase`Nothing was sent unencrypted. Use the provider's port 587 or 465; for a trusted server with no TLS, set ${field('security')} to "none".`;
      return new MailError('tls', { problem, cure }, { setting: 'security' });
    }
    case 'injection':
      return new MailError('tls', {
        problem,
        cure: 'Something on the network may be interfering. Try another network, or "security": "tls".',
      });
    case 'no-mechanism': {
      const cure = phrase`The password was not tried. Check ${field('port')} and ${field('security')}, or clear ${field('user')} if the server needs no login.`;
      return new MailError('auth', { problem, cure }, { setting: 'user' });
    }
    case 'no-smtputf8':
      return new MailError('refused', { problem, cure: 'Use an ASCII address for that person, or another server.' });
    case 'too-large':
      return new MailError('refused', {
        problem,
        cure: "Remove attachments or send a link; encoding adds a third to a file's size.",
      });
  }
}

type Advice = readonly [kind: MailErrorKind, cure: Phrase, setting?: keyof Account];

/** Replies that mean something more exact than their step suggests, by code and enhanced code. */
const KNOWN_REPLIES: readonly (readonly [RegExp, Advice])[] = [
  [
    /^534 5\.7\.9\b/,
    ['auth', 'This account needs an app password: create one in its security settings and use that.', 'password'],
  ],
  [
    /^535 5\.7\.139\b/,
    [
      'auth',
      'SMTP login is turned off for this mailbox. Ask its administrator, or use the "graph" adapter.',
      'adapter',
    ],
  ],
  [
    /^5\d\d 5\.(7\.60|2\.252)\b/,
    ['refused', 'The From address is not this mailbox. Send from its own address, or get Send As permission.', 'from'],
  ],
  [
    /^53[08] .*(STARTTLS|encryption)/i,
    ['tls', phrase`The server requires encryption. Set ${field('security')} to "starttls".`, 'security'],
  ],
  [/^\d+ [45]\.5\.3\b/, ['refused', phrase`The server takes fewer recipients at once. Split the list, or ${PARTIAL}.`]],
  [/^530 /, ['auth', phrase`The server requires a login. Set ${field('user')}.`, 'user']],
  [
    /^(552 (?!5\.2\.2|5\.7)|5\d\d 5\.3\.4\b)/,
    ['refused', 'The message may be too large. Remove attachments or send a link.'],
  ],
];

const STEPS: Record<SMTPRefusal['step'], readonly [what: string, ...Advice]> = {
  greeting: [
    'the connection',
    'connection',
    phrase`Check ${field('host')} and ${field('port')}, or ask the server's owner.`,
    'host',
  ],
  hello: ["this computer's greeting", 'connection', "Ask the server's owner."],
  starttls: ['to start TLS', 'tls', 'Ask the server\'s owner, or try its port 465 with "security": "tls".', 'security'],
  auth: ['the login', 'auth', 'Check the user name and the password or token.', 'password'],
  sender: ['the sender', 'refused', 'Use a From address that this account may send as.', 'from'],
  recipients: ['a recipient', 'refused', phrase`Correct or remove the address, or choose to ${PARTIAL}.`],
  data: ['the message', 'refused', "Change what the server objects to, or ask the server's owner."],
};

function explainRefusal({ step, reply, rejected }: SMTPRefusal): MailError {
  const [what, ...usual] = STEPS[step];
  const replies = rejected.length > 0 ? rejected.map(one => one.reply) : [reply];
  // RFC 5321 4.5.3.1.10: "too many recipients" has a temporary code, but the same list will never pass.
  const temporary = replies.every(one => one.isNegativeTransient() && one.enhancedCode !== '4.5.3');
  const known = KNOWN_REPLIES.find(([pattern]) => pattern.test(reply.toString()))?.[1];
  const later: Advice = [step === 'starttls' ? 'connection' : usual[0], 'This is temporary: try again later.'];
  const [kind, cure, setting] = temporary ? later : (known ?? usual);
  const refusal =
    rejected.length > 0 ? `${listRejections(rejected)}. Nobody got the message` : `${what} (${reply.toString()})`;
  return new MailError(
    kind,
    { problem: `The server refused ${refusal}.`, cure },
    { temporary, reply, rejected, setting },
  );
}

function listRejections(rejected: readonly Rejection[]): string {
  const listed = rejected.slice(0, MAX_LISTED).map(({ address, reply }) => `${address} (${reply.toString()})`);
  return listed.join(', ') + (rejected.length > MAX_LISTED ? ` and ${rejected.length - MAX_LISTED} more` : '');
}
