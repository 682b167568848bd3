import { createHash } from 'node:crypto';

/** A short digest of plain data, to tell whether it has changed. */
export function hashOf(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);
}
