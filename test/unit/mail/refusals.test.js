// What real servers say, with example.test names in place of their own. Postfix's and Exim's words are those of Debian
// 12's programs. Exchange's and Gmail's are from their makers' documentation and from users' reports; neither was asked.
import assert from 'node:assert/strict';
import { Mail } from '../../../src/index.ts';
import { cleanUp } from '../../support/cleanup.js';
import { failure, note } from '../../support/messages.js';
import { startScriptedServer } from '../../support/scripted-server.js';

/** Each cause's kind, the setting that it points to, and words of its advice. */
const CAUSES = {
  password: ['auth', 'password', /Check the user name and the password/],
  'app password': ['auth', 'password', /needs an app password/],
  token: ['auth', 'accessToken', /get a new token/],
  browser: ['auth', undefined, /in a browser/],
  'SMTP off': ['auth', 'adapter', /SMTP login is turned off.*graph/],
  'passwords off': ['auth', 'adapter', /takes no password.*Sign in with Microsoft/],
  policy: ['auth', undefined, /sign-in rules/],
  mechanism: ['auth', 'user', /password was not tried/],
  login: ['auth', 'user', /requires a login/],
  encryption: ['tls', 'security', /"security" to "starttls"/],
  certificate: ['tls', 'certFile', /"certFile" and "keyFile"/],
  hello: ['connection', 'helloName', /Set "helloName"/],
  relay: ['refused', 'host', /will not pass mail on/],
  blocked: ['refused', 'host', /from this computer/],
  from: ['refused', 'from', /From address/],
  limit: ['refused', undefined, /sending limit\. Send/],
  suspended: ['refused', undefined, /blocked this account/],
  'too many': ['refused', undefined, /Split the list/],
  address: ['refused', undefined, /Correct or remove the address/],
  full: ['refused', undefined, /mailbox is full/],
  size: ['refused', undefined, /may be too large/],
  content: ['refused', undefined, /Send a link instead/],
  chunking: ['refused', 'chunking', /Turn off "chunking"/],
  later: ['refused', undefined, /This is temporary/],
  'login later': ['auth', undefined, /This is temporary/],
};
const LOGINS = {
  password: { user: 'dev', password: 'pass-word' },
  token: { user: 'dev', accessToken: 'a-token' },
  none: {},
};

/** Step, login, cause and reply. */
const SAID = `
Postfix
AUTH | password | password | 535 5.7.8 Error: authentication failed: (reason unavailable)
AUTH | password | mechanism | 535 5.7.8 Error: authentication failed: Invalid authentication mechanism
AUTH | password | encryption | 504 5.5.4 Encryption required for requested authentication mechanism
AUTH | password | login later | 454 4.7.0 Temporary authentication failure: Connection lost to authentication server
EHLO | none | certificate | 421 4.7.1 mail.example.test Error: No client certificate presented
MAIL | none | encryption | 530 5.7.0 Must issue a STARTTLS command first
RCPT | none | login | 554 5.7.1 <ann@example.test>: Relay access denied
RCPT | none | login | 454 4.7.1 <ann@example.test>: Relay access denied
RCPT | none | login | 554 5.7.1 <unknown[192.0.2.1]>: Client host rejected: Access denied
RCPT | none | login | 553 5.7.1 <dev@example.test>: Sender address rejected: not logged in
RCPT | password | relay | 554 5.7.1 <ann@example.test>: Relay access denied
RCPT | password | from | 553 5.7.1 <dev@example.test>: Sender address rejected: not owned by user dev
RCPT | none | from | 553 5.7.1 Sender address rejected
RCPT | none | from | 504 5.5.2 <dev@pc>: Sender address rejected: need fully-qualified address
RCPT | none | hello | 504 5.5.2 <pc>: Helo command rejected: need fully-qualified hostname
RCPT | none | blocked | 554 5.7.1 Service unavailable; Client host [192.0.2.1] blocked using list.example.test
RCPT | none | too many | 452 4.5.3 Error: too many recipients
RCPT | none | later | 450 4.7.1 Error: too many recipients from 192.0.2.1
RCPT | none | later | 450 4.2.0 <ann@example.test>: Recipient address rejected: Greylisted
RCPT | none | address | 550 5.1.1 <spf@example.test>: Recipient address rejected: User unknown in virtual mailbox table
end | none | size | 552 5.3.4 Error: message file too big
end | none | chunking | 521 5.5.4 Syntax: BDAT count [LAST]

Exim
EHLO | none | hello | 501 Syntactically invalid EHLO argument(s)
AUTH | password | password | 535 Incorrect authentication data
AUTH | password | mechanism | 504 PLAIN authentication mechanism not supported
MAIL | none | size | 552 Message size exceeds maximum permitted
MAIL | none | hello | 550 Access denied - Invalid HELO name (See RFC2821 4.1.3)
RCPT | none | login | 550 relay not permitted
RCPT | none | from | 550-Verification failed for <dev@example.test>\\n550-Unrouteable address\\n550 Sender verify failed
RCPT | none | address | 550 Unrouteable address
RCPT | none | too many | 452 too many recipients
RCPT | none | too many | 552 too many recipients
RCPT | none | later | 452 Space shortage, please try later
end | none | from | 550 No verifiable sender address in message headers
end | none | chunking | 503 BDAT command used when CHUNKING not advertised

Exchange
EHLO | none | hello | 501 5.5.4 Invalid domain name
AUTH | password | password | 535 5.7.139 Authentication unsuccessful, the user credentials were incorrect.
AUTH | password | password | 535 5.7.3 Authentication unsuccessful
AUTH | token | token | 535 5.7.3 Authentication unsuccessful
AUTH | token | SMTP off | 535 5.7.139 Authentication unsuccessful, SmtpClientAuthentication is disabled for the Tenant. Visit https://aka.ms/smtp_auth_disabled for more information.
AUTH | password | SMTP off | 535 5.7.139 Authentication unsuccessful
AUTH | password | passwords off | 535 5.7.139 Authentication unsuccessful, basic authentication is disabled.
AUTH | password | passwords off | 535 5.7.139 Authentication unsuccessful, user is locked by your organization's security defaults policy. Contact your administrator.
AUTH | password | passwords off | 550 5.7.30 Basic authentication is not supported for Client Submission.
AUTH | password | policy | 535 5.7.139 Authentication unsuccessful, the request did not meet the criteria to be authenticated successfully. Contact your administrator.
AUTH | password | policy | 535 5.7.139 Authentication unsuccessful, federated STS service was unreachable.
AUTH | password | mechanism | 504 5.7.4 Unrecognized authentication type
MAIL | none | login | 530 5.7.57 Client not authenticated to send mail.
MAIL | none | encryption | 451 5.7.3 STARTTLS is required to send mail
RCPT | none | login | 550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain
RCPT | password | too many | 452 4.5.3 Too many recipients
end | password | from | 550 5.7.60 SMTP; Client does not have permissions to send as this sender
end | password | from | 554 5.2.0 STOREDRV.Submission.Exception:SendAsDeniedException.MapiExceptionSendAsDenied; Failed to process message
end | password | limit | 554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException
end | password | suspended | 554 5.2.0 STOREDRV.Submission.Exception:OutboundSpamException; Failed to process message
end | password | suspended | 550 5.1.8 Access denied, bad outbound sender
end | password | later | 432 4.3.2 Concurrent connections limit exceeded.

Gmail
EHLO | none | hello | 501 5.5.4 HELO/EHLO argument is invalid. https://support.google.com/mail/?p=helo
AUTH | password | password | 535-5.7.8 Username and Password not accepted. For more information, go to\\n535 5.7.8  https://support.google.com/mail/?p=BadCredentials
AUTH | token | token | 535 5.7.8 Username and Password not accepted.
AUTH | password | app password | 534-5.7.9 Application-specific password required.\\n534 5.7.9 Learn more
AUTH | password | browser | 534 5.7.9 Please log in with your web browser and then try again.
AUTH | password | browser | 534 5.7.14 Please log in through your web browser and then try again.
AUTH | password | login later | 454 4.7.0 Too many login attempts, please try again later.
MAIL | none | login | 530 5.7.0 Authentication Required.
MAIL | none | encryption | 530 5.7.0 Must issue a STARTTLS command first.
MAIL | none | login | 550 5.7.0 Mail relay denied [192.0.2.1]. Invalid credentials for relay for one of the domains in: example.test (as obtained from HELO and MAIL FROM).
MAIL | password | from | 553 5.1.7 The sender address <dev@example.test> is not a valid RFC 5321 address.
RCPT | password | too many | 452 4.5.3 Your message has too many recipients.
RCPT | none | full | 552 5.2.2 The recipient's inbox is out of storage space and inactive.
RCPT | none | later | 452 4.2.2 The recipient's inbox is out of storage space.
DATA | password | limit | 550 5.4.5 Daily user sending limit exceeded.
end | password | content | 552 5.7.0 This message was blocked because its content presents a potential security issue.
end | password | size | 552 5.3.4 Your message exceeded Google's message size limits.
end | none | blocked | 550 5.7.30 This mail has been blocked because DKIM does not pass.
`;

for (const [name, ...rows] of SAID.trim()
  .split('\n\n')
  .map(block => block.split('\n'))) {
  describe(`a refusal by ${name}`, () => {
    afterEach(() => Mail.close().then(cleanUp));

    for (const [at, login, cause, reply] of rows.map(row => row.split(' | '))) {
      it(`${reply.slice(0, 70)} at ${at}, with login ${login}, means: ${cause}`, async () => {
        const script = step => (step.replace('HELO', 'EHLO') === at ? reply.replaceAll('\\n', '\r\n') : undefined);
        const server = await startScriptedServer({ offers: ['AUTH PLAIN XOAUTH2'], script });
        const [kind, setting, advice] = CAUSES[cause];
        const error = await failure(note({ ...server.account, ...LOGINS[login] }).send(), kind, advice);
        assert.deepEqual([error.setting, error.temporary], [setting, cause.includes('later')]);
      });
    }
  });
}
