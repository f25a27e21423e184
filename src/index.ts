export type { Account, ResolvedAccount, Security } from './mail/account';
export type { MailAdapter } from './mail/adapter';
export type * from './mail/email-message';
export { Mail, type MailFactory } from './mail/mail';
export { MailError, type CertificateSummary, type MailErrorKind, type Rejection } from './mail/mail-error';
export type { Control, Explanation, Phrase } from './message/explanation';

export { DotTerminatedMessageReader } from './net/dot-reader';
export { DotTerminatedMessageWriter } from './net/dot-writer';
export { NetError } from './net/net-error';
export {
  FromNetASCIIInputStream,
  FromNetASCIIOutputStream,
  NETASCII_EOL,
  ToNetASCIIOutputStream,
} from './net/netascii';
export { ProxySocketFactory } from './net/proxy-socket-factory';
export { SocketClient } from './net/socket-client';
export { SocketFactory, type ConnectOptions } from './net/socket-factory';
export { TlsSocketFactory, type TlsOptions } from './net/tls-socket-factory';
export { SMTPReply } from './smtp/reply';
export { SMTPClient } from './smtp/smtp-client';
export { SMTPError, SMTPRefusal } from './smtp/smtp-error';
