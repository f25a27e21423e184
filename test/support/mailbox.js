import { EventEmitter, once } from 'node:events';
import { simpleParser } from 'mailparser';

/** Parses with mailparser, which shares no code with the product's rendering or its reader. */
export const parse = raw => simpleParser(raw, { skipHtmlToText: true, skipTextToHtml: true, keepCidLinks: true });

/** What a test server has accepted. */
export class Mailbox {
  all = [];
  #taken = 0;
  #events = new EventEmitter();

  add(message) {
    this.all.push(message);
    this.#events.emit('message');
  }

  /** The next message that has not been taken yet, parsed, once it is there. */
  async next() {
    while (this.#taken === this.all.length) await once(this.#events, 'message');
    const message = this.all[this.#taken++];
    return { ...message, mail: await parse(message.raw) };
  }
}
