// Does one job with one library, in a process of its own, and prints how long the timed part took and the peak memory.
const fs = require('node:fs');

const { library, account, to, attachment, count = 1, warm } = JSON.parse(process.argv[2]);
const text = 'The build finished, and here is one line of what it had to say about that.\n'.repeat(27);

const LIBRARIES = {
  sendoff() {
    const { Mail } = require('../../dist/index.cjs');
    const send = () => {
      const message = Mail.newMessage(account).addRecipient(to).setSubject('Benchmark').setContent(text);
      return (attachment ? message.addAttachment({ path: attachment }) : message).send();
    };
    return { send, warmUp: () => Mail.prepare(account), close: () => Mail.close() };
  },
  /** What Node's start and the server cost by themselves. */
  nothing() {
    const socket = require('node:net').connect(account.port, account.host);
    const reply = () => new Promise(resolve => socket.once('data', resolve));
    async function send() {
      await reply();
      for (const command of ['HELO x', `MAIL FROM:<${account.from}>`, `RCPT TO:<${to}>`, 'DATA'])
        await reply(socket.write(`${command}\r\n`));
      for await (const chunk of fs.createReadStream(attachment, { highWaterMark: 1 << 20 })) socket.write(chunk);
      await reply(socket.setNoDelay().write('.\r\n'));
    }
    return { send, close: () => socket.destroy() };
  },
  nodemailer() {
    const { host, port, user, password, caFile, from } = account;
    const login = user && { auth: { user, pass: password }, requireTLS: true, tls: { ca: fs.readFileSync(caFile) } };
    const pool = (warm || count > 1) && { pool: true, maxConnections: 1, maxMessages: Infinity };
    const transport = require('nodemailer').createTransport({ host, port, ignoreTLS: !user, ...login, ...pool });
    const send = () =>
      transport.sendMail({ from, to, subject: 'Benchmark', text, attachments: attachment && [{ path: attachment }] });
    return { send, warmUp: send, close: () => transport.close() };
  },
};

async function main() {
  const { send, warmUp, close } = LIBRARIES[library]();
  if (warm) await warmUp();
  const start = performance.now();
  for (let sent = 0; sent < count; sent++) await send();
  console.log(
    JSON.stringify({ milliseconds: performance.now() - start, megabytes: process.resourceUsage().maxRSS / 1024 }),
  );
  await close();
}

void main();
