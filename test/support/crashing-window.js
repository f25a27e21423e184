// One "window" of the crash test: it writes and sends mail until it is killed, and says on stdout what it has saved.
import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { newDraft } from '../../src/draft/draft.ts';
import { openStore, unlock } from './stored-mail.js';

const [root, accountJson, name] = process.argv.slice(2);
const account = JSON.parse(accountJson);

async function main() {
  const { drafts, dispatcher, postDraft, store } = await openStore(root);
  store.events.on('problem', problem => console.error(problem));
  fs.writeSync(1, 'ready\n');

  /** As the editor's runner does, but with no back-off. */
  async function sendWhatWaits() {
    for (; ; await delay(2)) {
      for (const entry of await dispatcher.recover()) {
        const claimed = await dispatcher.claim(entry);
        if (claimed) await dispatcher.attempt(claimed, unlock);
      }
    }
  }

  async function write() {
    for (let count = 0; ; count++) {
      const subject = `${name}-${count}`;
      const to = count % 3 ? ['ann@example.test', 'bob@example.test'] : ['ann@example.test'];
      const saved = await drafts.create(
        newDraft({ to, subject, format: 'text', attachments: [{ filename: 'a', content: subject.repeat(999) }] }),
      );
      fs.writeSync(1, `${subject}\n`);
      const entry = await postDraft(saved, account, { partial: true, notBefore: count % 2 ? Date.now() : undefined });
      if (entry.status === 'claimed') await dispatcher.attempt(entry, unlock);
    }
  }
  await Promise.all([sendWhatWaits(), write()]);
}

void main();
