import type { KeyedCall } from './cache-keys.js';
import { Fill, type FillContext } from './fill.js';
import type { CacheEntry } from './cache-entry.js';

/** How soon to look again whether another replica's refresh has arrived, or to repeat a failed one. */
const RETRY_MS = 250;
/** Nobody waits for a refresh, so no limit on requests bounds them. */
const MAX_REFRESHES = 100;

/** Fetches stale results again, once for all the callers and replicas that use them. Never rejects. */
export async function refresh(
  context: FillContext,
  stale: ReadonlyMap<KeyedCall, CacheEntry>,
): Promise<void> {
  const { store, sender } = context.operation;
  if (store.refreshes >= MAX_REFRESHES) return;
  store.refreshes += 1;
  for (const entry of stale.values()) entry.refreshAfter = Infinity;
  try {
    const calls = context.operation.sharesEntries ? await claim(context, stale) : [...stale.keys()];
    calls.sort((left, right) => left.index - right.index);
    if (calls.length > 0) await new Fill(context, calls).run();
  } catch (error) {
    sender.logFailure(context.fetch.subgraph, error);
  } finally {
    store.refreshes -= 1;
    for (const entry of stale.values()) entry.refreshAfter = Date.now() + RETRY_MS;
  }
}

/** Those that no other replica has refreshed, or is refreshing. */
async function claim(
  { operation: { store, keys }, fetch }: FillContext,
  stale: ReadonlyMap<KeyedCall, CacheEntry>,
): Promise<KeyedCall[]> {
  const { timeout } = keys.settings;
  const wanted = Array.from(stale.keys(), ({ key }) => key);
  await store.load(wanted, fetch.exactNumbers, timeout);
  const now = Date.now();
  const left = [...stale].filter(([{ key }, entry]) => (store.get(key, now) ?? entry) === entry);
  if (left.length === 0) return [];
  const name = left.map(([{ key }, { lifetime }]) => `${lifetime.bornAt} ${key}`).join('\n');
  return (await store.shared?.claimRefresh(name, timeout)) ? left.map(([call]) => call) : [];
}
