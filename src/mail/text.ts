// What config/, store/ and notify/ may use of `message/`: handling addresses and text, never MIME.
export { domainOf } from '../message/address';
export { parseAddressList } from '../message/address-list';
export { decodeAs, detectUtf16, readTextFile } from '../message/decode-text';
export type { Groups } from '../message/groups';
export { fileReason } from '../message/input-error';
export { formatSize } from '../message/limits';
export { codeBlock, escapeMarkdown } from '../message/markup';
export { MASK, maskSecrets, PRIVATE_KEY_END, PRIVATE_KEY_START } from '../message/secrets';
