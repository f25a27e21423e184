// `sendoff-sendmail`, for cron and git's sendemail.smtpServer, which take a program's path and no arguments.
process.argv.splice(2, 0, 'sendmail');
void import('./main');
