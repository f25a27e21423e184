import assert from 'node:assert/strict';
import { Mail } from '../../../src/index.ts';
import { cleanUp } from '../../support/cleanup.js';
import { closed } from '../../support/listen.js';
import { failure, note } from '../../support/messages.js';
import { CUT, STALL, startScriptedServer } from '../../support/scripted-server.js';

const CANCEL = Symbol('the user cancels');
const FAULTS = {
  cut: CUT,
  stalled: STALL,
  cancelled: CANCEL,
  421: '421 Closing',
  451: '451 Later',
  554: '554 No',
  garbage: 'What?',
};
const OPENING = ['greeting', 'EHLO', 'STARTTLS', 'handshake', 'EHLO 2', 'AUTH', 'response', 'response 2'];
const ENVELOPE = ['MAIL', 'RCPT', 'RCPT 2', 'DATA', 'body', 'end'];
const SERVERS = {
  'step by step': { offers: [], steps: [...OPENING, ...ENVELOPE] },
  pipelined: { offers: ['PIPELINING'], steps: ENVELOPE },
  'in one trip': { offers: ['PIPELINING', 'CHUNKING'], steps: ['MAIL', 'RCPT', 'end'], oneTrip: true },
};
/** More than the system's buffers take, so that a fault in the body comes before the last byte. */
const LARGE = Buffer.alloc(24 << 20);

describe('a fault at any step', () => {
  afterEach(() => Mail.close().then(cleanUp));

  for (const [mode, { offers, steps, oneTrip }] of Object.entries(SERVERS)) {
    for (const step of steps) {
      for (const [name, fault] of Object.entries(FAULTS)) {
        const isRefusal = /^\d/.test(name);
        const afterLastByte = oneTrip || step === 'end';
        const outcome = afterLastByte && !isRefusal ? 'may have been sent' : 'not sent';

        it(`${mode}, ${name} at ${step}: ${outcome}, with no socket left open`, async () => {
          const controller = new AbortController();
          const script = (now, { count, socket, connection }) => {
            if (connection > 1) return CUT; // The probe for a TLS port.
            if ((count > 1 ? `${now} ${count}` : now) !== step)
              return now === 'HELO' ? fault : { AUTH: '334 VQ==', response: count === 1 ? '334 UA==' : undefined }[now];
            if (fault === CANCEL) controller.abort();
            if (fault === STALL && step === 'body') socket.pause();
            stalled = socket;
            return fault === CANCEL ? STALL : fault;
          };
          let stalled;
          // Only a stall needs a short timeout, and the verdict gets twenty times as long.
          const timeoutSeconds = fault === STALL ? (afterLastByte ? 0.2 : 0.3) : 10;
          const server = await startScriptedServer({
            offers: [...offers, 'AUTH LOGIN'],
            starttls: !(fault === STALL && afterLastByte),
            script,
          });
          const account = { ...server.account, user: 'dev', password: 'secret', timeoutSeconds };
          const message = note(account, 'ann@example.test', oneTrip ? '' : 'bob@example.test');
          if (step === 'body') message.addAttachment({ filename: 'large', content: LARGE });

          const error = await failure(message.send({ signal: controller.signal }), expectedKind());
          assert.ok(stalled, 'The fault was reached.');
          stalled.resume();
          await Promise.all([...server.sockets].map(closed));
          if (outcome === 'not sent') assert.deepEqual(server.mailbox.all, []);
          if (step !== 'handshake')
            assert.equal(error.temporary, outcome === 'not sent' && !['554', 'garbage', 'cancelled'].includes(name));

          function expectedKind() {
            if (outcome !== 'not sent') return 'unknown-outcome';
            if (fault === CANCEL) return 'cancelled';
            if (step === 'handshake') return typeof fault === 'string' ? 'tls' : 'connection';
            if (!isRefusal || /greeting|EHLO/.test(step)) return 'connection';
            if (step === 'STARTTLS') return name === '554' ? 'tls' : 'connection';
            return /AUTH|response/.test(step) ? 'auth' : 'refused';
          }
        });
      }
    }
  }
});
