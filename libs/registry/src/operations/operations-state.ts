import { RegistryError } from '../model/registry.error.js';
import type { Keys } from '../store/keys.js';
import { stamp, unstamp } from '../store/stamp.js';
import type { Store } from '../store/store.js';

const MAX_REMOVALS = 10_000;
const MAX_ATTEMPTS = 100;

/** An id that was once removed, when it was last removed or registered, and which of the two. */
export type Removal = readonly [id: string, at: number, isRemoved: boolean];

/** Tells a list of operations that an operator emptied from one that Redis lost. */
export interface OperationsState {
  /** By the store's clock. A state that is begun again in an emptied Redis is younger. */
  readonly createdAt: number;
  readonly changedAt: number;
  readonly removals: readonly Removal[];
}

export function isOperationsState(value: unknown): value is OperationsState {
  const { createdAt, changedAt, removals } = Object(value) as Record<string, unknown>;
  const hasRemovals = Array.isArray(removals) && removals.every(Array.isArray);
  return Number.isFinite(createdAt) && Number.isFinite(changedAt) && hasRemovals;
}

export async function readState(
  store: Store,
  keys: Keys,
): Promise<{ text?: string; state?: OperationsState }> {
  const value = await store.readText(keys.operationsState);
  if (value.kind !== 'text') return {};
  const state = unstamp<unknown>(value.text, keys.operationsState);
  return { text: value.text, state: isOperationsState(state) ? state : undefined };
}

/** Changes the state by compare-and-set, and tells the gateways. */
export async function changeState(
  store: Store,
  keys: Keys,
  change: (state: OperationsState, now: number) => OperationsState | Promise<OperationsState>,
): Promise<void> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const [{ text, state }, { now }] = await Promise.all([
      readState(store, keys),
      store.readServices(keys, ''),
    ]);
    const next = await change(state ?? { createdAt: now, changedAt: 0, removals: [] }, now);
    if (await store.replaceText(keys.operationsState, text, stamp(next))) {
      // Gateways that miss the message reread within seconds.
      return store.announce(keys, true).catch(() => undefined);
    }
  }
  throw new RegistryError(
    'UNAVAILABLE',
    'Too many writers are changing the operations. Try again.',
  );
}

/** The latest word on each id, oldest first. */
export function latestRemovals(...lists: (readonly Removal[])[]): Removal[] {
  const byTime = (a: Removal, b: Removal): number => a[1] - b[1];
  const latest = new Map(
    lists
      .flat()
      .sort(byTime)
      .map((removal) => [removal[0], removal]),
  );
  return [...latest.values()].sort(byTime).slice(-MAX_REMOVALS);
}

/** Records that an operator has registered or removed these ids. */
export function noteChange(
  store: Store,
  keys: Keys,
  ids: readonly string[],
  isRemoved: boolean,
): Promise<void> {
  return changeState(store, keys, ({ createdAt, changedAt, removals }, now) => {
    const at = Math.max(now, changedAt + 1e-3);
    const onceRemoved = new Set(removals.map(([id]) => id));
    const noted = ids.filter((id) => isRemoved || onceRemoved.has(id));
    const news = noted.map((id): Removal => [id, at, isRemoved]);
    return { createdAt, changedAt: at, removals: latestRemovals(removals, news) };
  });
}
