import * as v from 'valibot';
import { FORMATS } from '../../draft/draft';
import type { FromForm } from '../../webview/contract';

const text = v.string();
const texts = v.array(text);
const Fields = v.object({
  account: text,
  from: text,
  to: texts,
  cc: texts,
  bcc: texts,
  subject: text,
  body: text,
  format: v.picklist(FORMATS),
});

const Message: v.GenericSchema<FromForm> = v.variant('type', [
  v.object({ type: v.literal('ready'), needsFields: v.boolean() }),
  v.object({ type: v.picklist(['pickFiles', 'discard', 'setUpAccount']) }),
  v.object({ type: v.picklist(['edit', 'send', 'sendLater']), fields: Fields }),
  v.object({ type: v.picklist(['parse', 'suggest']), request: v.number(), text }),
  v.object({ type: v.literal('attachData'), name: text, bytes: v.instance(Uint8Array), cid: v.optional(text) }),
  v.object({ type: v.literal('attachUris'), uris: texts }),
  v.object({ type: v.literal('removeFile'), index: v.number() }),
  v.object({ type: v.literal('act'), action: text }),
  v.object({ type: v.literal('openLink'), url: text }),
]);

export const readFormMessage = (message: unknown): FromForm => v.parse(Message, message);
