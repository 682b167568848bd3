import type { Keys } from '../store/keys.js';
import { parseObject } from '../store/stamp.js';
import { CHANGELOG_LENGTH, type Store } from '../store/store.js';

const timeOf = (entry: string): number => Number(parseObject(entry)?.at);

/** Puts back the held entries that are older than all stored ones, and gives the whole changelog. */
export async function mergeChangelog(
  store: Store,
  keys: Keys,
  held: readonly string[],
): Promise<string[]> {
  const stored = await store.readChangelog(keys);
  const oldest = stored.at(-1);
  const limit = oldest === undefined ? Infinity : timeOf(oldest);
  const known = new Set(stored);
  const lost = held
    .filter((entry) => !known.has(entry) && timeOf(entry) <= limit)
    .slice(0, Math.max(0, CHANGELOG_LENGTH - stored.length));
  if (lost.length > 0) await store.extendChangelog(keys, oldest, lost);
  return [...stored, ...lost];
}
