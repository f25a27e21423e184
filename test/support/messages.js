import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import { Mail, MailError } from '../../src/index.ts';
import { parse } from './mailbox.js';

/** A small message, to Ann unless others are named. */
export function note(account, ...recipients) {
  const message = Mail.newMessage({ from: 'dev@example.test', ...account })
    .setSubject('Hello')
    .setContent('Text\n');
  for (const address of recipients.length > 0 ? recipients : ['ann@example.test']) message.addRecipient(address);
  return message;
}

export async function rendered(message) {
  const outgoing = await message.render();
  const raw = await buffer(outgoing.stream());
  assert.equal(raw.length, outgoing.size);
  return { ...outgoing, raw, mail: await parse(raw) };
}

/** The MailError that a promise rejects with, checked against the kind and the words expected. */
export async function failure(promise, kind, words = /./) {
  const error = await promise.then(
    () => assert.fail('It should have failed.'),
    error => error,
  );
  assert.ok(error instanceof MailError, error);
  assert.equal(error.kind, kind, error.message);
  assert.match(error.message, words);
  return error;
}
