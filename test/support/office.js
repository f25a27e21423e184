// The office on a real store, with a person whose answers the test gives.
import { EventEmitter, once } from 'node:events';
import { Credentials } from '../../src/accounts/credentials.ts';
import { LocalInbox } from '../../src/inbox/local-inbox.ts';
import { Consent } from '../../src/office/consent.ts';
import { PostOffice } from '../../src/office/post-office.ts';
import { openShelves } from '../../src/store/shelves.ts';
import { later } from './cleanup.js';
import { scratch } from './scratch.js';

/** Serves as `Memory` and as `Secrets`. Values pass through JSON, as in the editor. */
export function memory(values = {}) {
  const update = async (key, value) => {
    if (value === undefined) delete values[key];
    else values[key] = JSON.parse(JSON.stringify(value));
  };
  return { values, get: (key, otherwise) => values[key] ?? otherwise, update, store: update, delete: update };
}

/** Gives the next of `answers` to each question, and dismisses it when there is none. `asked` has what was shown. */
export function person() {
  const [answers, asked] = [[], []];
  const answer = async shown => (asked.push(shown.join('\n')), answers.shift());
  return {
    answers,
    asked,
    choose: (...shown) => answer(shown),
    password: ({ title, hint }) => answer([title, hint]),
  };
}

/** The `sendoff.*` settings that point at a test server. */
export function serverSettings({ account: { host, port, security, caFile, user, from } }) {
  return {
    from,
    'smtp.host': host,
    'smtp.port': port,
    'smtp.security': security,
    'smtp.caFile': caFile,
    // Null survives the way to the editor, where it clears the setting.
    'smtp.user': user ?? null,
  };
}

/**
 * One window. A test may change `settings.user` and `settings.workspace` at any time. What the user is told is in `told`,
 * and `next('announce')` waits for the next notice of that kind. `postOffice.open()` starts the runner.
 */
export async function openOffice({ user = {}, workspace = {}, root = scratch(), microsoft, ...kept } = {}) {
  const { secrets = memory(), global = memory(), local = memory() } = kept;
  const settings = { user, workspace, folder: scratch() };
  const settingsFor = () => settings;
  const questions = person();
  const shelves = await openShelves(root);

  const told = [];
  const events = new EventEmitter();
  const notice = kind => what => void (told.push(what), events.emit(kind, what));
  const log = [];
  const notices = {
    language: 'en',
    log: { info: line => log.push(line), error: line => log.push(line) },
    ...Object.fromEntries(['tell', 'warn', 'announce', 'locked'].map(kind => [kind, notice(kind)])),
  };

  async function localInboxPort() {
    const inbox = await LocalInbox.start({ dir: shelves.store.path('inbox'), port: 0 });
    later(() => inbox.close());
    return inbox.port;
  }
  const credentials = new Credentials({ secrets, memory: global, questions, settingsFor, microsoft, localInboxPort });
  const consent = new Consent({ workspace: local, global }, questions, notices);
  const postOffice = new PostOffice(shelves, credentials, settingsFor, notices);
  later(() => postOffice.close(0));
  const next = async kind => (await once(events, kind))[0];
  const state = { root, secrets, global, local, settings, told, log };
  return { ...shelves, ...state, shelves, settingsFor, questions, notices, credentials, consent, postOffice, next };
}
