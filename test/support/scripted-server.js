// An SMTP server that misbehaves to order, and records every byte that it hears.
import net from 'node:net';
import tls from 'node:tls';
import { caFile, identity } from './certificates.js';
import { listen } from './listen.js';
import { Mailbox } from './mailbox.js';

export const CUT = Symbol('cut the connection');
export const STALL = Symbol('say nothing');

const USUAL = {
  greeting: '220 script.example.test',
  STARTTLS: '220 Go ahead',
  AUTH: '235 Welcome',
  DATA: '354 Go on',
  QUIT: '221 Bye',
};

/**
 * `script(step, context)` may return a reply, CUT or STALL in place of the usual answer. The steps are `greeting`, each
 * verb, `handshake`, `response` (a line after 334), `body` (its first bytes) and `end` (after its last byte).
 */
export async function startScriptedServer({
  offers = ['PIPELINING'],
  starttls = false,
  script = () => undefined,
  port,
} = {}) {
  const state = { mailbox: new Mailbox(), commands: [], packets: [], connections: 0 };
  const server = net.createServer(socket => converse(socket, ++state.connections));

  function converse(plain, connection) {
    let socket = plain;
    let input = '';
    let mode = 'command';
    let envelope;
    let chunkSize;
    const seen = {};

    /** Returns the reply, or undefined if there was none. */
    function answer(step, usual, line) {
      seen[step] = (seen[step] ?? 0) + 1;
      const reply = script(step, { line, connection, count: seen[step], secure: socket !== plain, socket }) ?? usual;
      if (reply === CUT) plain.destroy();
      if (typeof reply === 'symbol') mode = 'deaf';
      if (typeof reply !== 'string') return undefined;
      socket.write(`${reply}\r\n`);
      if (/^(421|221)/.test(reply)) {
        socket.end();
        mode = 'deaf';
      }
      return reply;
    }

    function command(line) {
      const step = mode === 'response' ? 'response' : line.split(' ')[0].toUpperCase();
      state.commands.push(line);
      if (step === 'BDAT') {
        mode = 'chunk';
        chunkSize = Number(line.split(' ')[1]);
        return;
      }
      const offered = ['script.example.test', ...offers, ...(starttls && socket === plain ? ['STARTTLS'] : [])];
      const hello = offered.map((text, i) => `250${i < offered.length - 1 ? '-' : ' '}${text}`).join('\r\n');
      const outOfOrder = (step === 'RCPT' && !envelope) || (step === 'DATA' && !envelope?.to.length);
      mode = 'command';
      const usual = outOfOrder
        ? '503 Out of order'
        : step === 'EHLO'
          ? hello
          : (USUAL[step === 'response' ? 'AUTH' : step] ?? '250 OK');
      const reply = answer(step, usual, line) ?? '';
      const path = /<(.*)>/.exec(line)?.[1];
      if (step === 'MAIL') envelope = reply.startsWith('2') ? { from: path, to: [] } : undefined;
      if (step === 'RCPT' && reply.startsWith('2')) envelope?.to.push(path);
      if (reply.startsWith('334')) mode = 'response';
      if (reply.startsWith('354')) mode = 'body';
      if (step === 'STARTTLS' && reply.startsWith('220')) upgrade();
    }

    function upgrade() {
      answer('handshake');
      if (mode === 'deaf') return;
      plain.off('data', hear);
      socket = new tls.TLSSocket(plain, { isServer: true, ...identity }).on('error', () => {}).on('data', hear);
      socket.on('end', () => plain.destroy());
    }

    function finish(text, length) {
      input = input.slice(length);
      mode = 'command';
      const reply = answer('end', envelope?.to.length ? '250 Queued' : '554 No valid recipients');
      // A server that says nothing may have taken the message all the same.
      if (envelope?.to.length && !/^[45]/.test(reply ?? ''))
        state.mailbox.add({ ...envelope, raw: Buffer.from(text, 'latin1') });
      envelope = undefined;
    }

    function hear(chunk) {
      state.packets.push(chunk);
      input += chunk.toString('latin1');
      while (input && mode !== 'deaf') {
        if (mode === 'body') {
          mode = 'data';
          if (answer('body')) mode = 'deaf';
        } else if (mode === 'data') {
          if (!input.endsWith('\r\n.\r\n')) return;
          finish(input.slice(0, -3).replace(/(^|\n)\./g, '$1'), input.length);
        } else if (mode === 'chunk') {
          if (input.length < chunkSize) return;
          finish(input.slice(0, chunkSize), chunkSize);
        } else {
          const end = input.indexOf('\r\n');
          if (end < 0) return;
          const line = Buffer.from(input.slice(0, end), 'latin1').toString();
          input = input.slice(end + 2);
          command(line);
        }
      }
    }

    plain.setNoDelay().on('data', hear);
    answer('greeting', USUAL.greeting);
  }

  const listening = await listen(server, { port });
  const account = {
    host: '127.0.0.1',
    port: listening.port,
    security: starttls ? 'starttls' : 'none',
    caFile,
    from: 'dev@example.test',
  };
  return Object.assign(state, listening, { account });
}
