/** Something is wrong with the message itself. The text gives the cause and the cure. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

const FILE_REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission was denied',
  EPERM: 'permission was denied',
};

/** Why a file could not be read, in plain words. */
export function fileReason(error: unknown): string {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return FILE_REASONS[code] ?? message;
}
