// The benchmark's servers, in a process of their own.
import { spawn } from 'node:child_process';
import net from 'node:net';
import { findProgram } from '../../scripts/system.js';
import { freePort, listen, untilListening } from '../support/listen.js';
import { startMailServer } from '../support/mail-server.js';
import { startScriptedServer } from '../support/scripted-server.js';

const ROUND_TRIP = 100;

/** Delays each direction by half a round trip, and a new connection by a whole one, as TCP's handshake would. */
async function behindDelay(offers) {
  const { account } = await startScriptedServer({ starttls: true, offers: ['AUTH PLAIN', 'PIPELINING', ...offers] });
  const proxy = net.createServer({ noDelay: true }, client => {
    process.send({ connectedAt: performance.timeOrigin + performance.now() });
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

async function startSink() {
  const program = findProgram('smtp-sink');
  if (!program) {
    const onData = (stream, _session, done) => stream.resume().on('end', done);
    return { name: 'smtp-server', port: (await startMailServer({ security: 'none', login: false, onData })).port };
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
});
