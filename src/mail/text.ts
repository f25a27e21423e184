// What the layers above `mail/` may use of `message/`: handling addresses and text, never MIME.
export { checkAddress, domainOf, formatMailbox } from '../message/address';
export { parseAddressList } from '../message/address-list';
export { decodeAs, decodeText, detectUtf16, readTextFile } from '../message/decode-text';
export { expandGroups, type Groups } from '../message/groups';
export { fileReason } from '../message/input-error';
export { formatSize } from '../message/limits';
export { codeBlock, codeSpan, escapeMarkdown } from '../message/markup';
export { MASK, maskSecrets, PRIVATE_KEY_END, PRIVATE_KEY_START } from '../message/secrets';
