import { createHash } from 'node:crypto';

export function sha256(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

/** A short digest of plain data, to tell whether it has changed. */
export function hashOf(value: unknown, length = 24): string {
  return sha256(JSON.stringify(value)).slice(0, length);
}
