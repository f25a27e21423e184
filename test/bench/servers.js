// The benchmark's servers, in a process of their own.
import { spawn } from 'node:child_process';
import net from 'node:net';
import { findProgram } from '../../scripts/system.js';
import { freePort, listen, untilListening } from '../support/listen.js';
import { startMailServer } from '../support/mail-server.js';
import { startScriptedServer } from '../support/scripted-server.js';

import { systemClock } from './measure.js';

const ROUND_TRIP = 100;

const discard = (stream, _session, done) => stream.resume().on('end', done);

/** Delays each direction by half a round trip, and a new connection by a whole one, as TCP's handshake would. */
async function behindDelay(offers) {
  const { account } = await startScriptedServer({ starttls: true, offers: ['AUTH PLAIN', 'PIPELINING', ...offers] });
  const proxy = net.createServer({ noDelay: true }, client => {
    process.send({ connectedAt: systemClock() });
    setTimeout(() => {
      const upstream = net.connect({ port: account.port, host: '127.0.0.1', noDelay: true }).on('error', () => {});
      for (const [from, to] of [
        [client, upstream],
        [upstream, client],
      ]) {
        from
          .on('data', chunk => setTimeout(() => to.write(chunk), ROUND_TRIP / 2))
          .on('close', () => setTimeout(() => to.end(), ROUND_TRIP / 2));
      }
    }, ROUND_TRIP);
  });
  return { ...account, port: (await listen(proxy)).port, user: 'dev', password: 'secret' };
}

/** Looks only for the end of a message. smtp-sink reads byte by byte, and so sets the pace of a large one. */
async function startDrain() {
  const server = net.createServer({ noDelay: true }, socket => {
    let tail;
    socket.on('data', chunk => {
      if (tail === undefined) {
        const commands = String(chunk).trimEnd().split('\r\n');
        if (commands.at(-1) === 'DATA') tail = '';
        return socket.write(commands.map(command => (command === 'DATA' ? '354 Go\r\n' : '250 OK\r\n')).join(''));
      }
      tail = (tail + chunk.toString('latin1', Math.max(0, chunk.length - 5))).slice(-5);
      if (tail !== '\r\n.\r\n') return;
      tail = undefined;
      socket.write('250 OK\r\n');
    });
    socket.write('220 drain.example.test\r\n');
  });
  return { port: (await listen(server)).port };
}

async function startSink() {
  const program = findProgram('smtp-sink');
  if (!program) {
    return {
      name: 'smtp-server',
      port: (await startMailServer({ security: 'none', login: false, onData: discard })).port,
    };
  }
  const port = await freePort();
  const sink = spawn(program, [...(process.getuid() === 0 ? ['-u', 'nobody'] : []), `127.0.0.1:${port}`, '100']);
  process.once('exit', () => sink.kill());
  await untilListening(port);
  return { name: 'smtp-sink', port };
}

process.once('disconnect', () => process.exit());
process.send({
  roundTrip: ROUND_TRIP,
  distant: await behindDelay([]),
  chunking: await behindDelay(['CHUNKING']),
  sink: await startSink(),
  drain: await startDrain(),
  secure: (await startMailServer({ login: false, onData: discard })).account,
});
