import { createHash } from 'node:crypto';

/** Stands for what a user has agreed to, or for a secret, where the thing itself is not to be kept. */
export const digest = (terms: unknown): string =>
  createHash('sha256').update(JSON.stringify(terms)).digest('base64url');
