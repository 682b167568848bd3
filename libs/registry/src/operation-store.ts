import { Keys } from './store/keys.js';
import { stamp, unstamp } from './store/stamp.js';
import type { Store } from './store/store.js';

const CACHE = { maxBytes: 32 * 1024 * 1024, ttlMs: 7 * 24 * 3600 * 1000 };
const MAX_CACHED_QUERY_BYTES = 256 * 1024;

/** Operation texts by id, shared between replicas. It verifies no hash: callers do. */
export class OperationStore {
  constructor(private readonly store: Store) {}

  /** Keeps an automatic persisted query. Any client may send one, so the space is bounded. */
  async cache(federation: string, hash: string, query: string): Promise<void> {
    if (Buffer.byteLength(query) > MAX_CACHED_QUERY_BYTES) return;
    const entry = { field: hash, value: stamp({ query }), ...CACHE };
    await this.store.cacheField(new Keys(federation).queries, entry);
  }

  async cached(federation: string, hash: string): Promise<string | undefined> {
    return this.read(new Keys(federation).queries, hash);
  }

  /** Registers operations for good. An id keeps its first text. Counts the new ones. */
  async register(federation: string, queriesById: ReadonlyMap<string, string>): Promise<number> {
    const fields = new Map([...queriesById].map(([id, query]) => [id, stamp({ query })]));
    return this.store.addFields(new Keys(federation).operations, fields);
  }

  /** Never gives what `cache` stored, so a client cannot register an operation. */
  async registered(federation: string, id: string): Promise<string | undefined> {
    return this.read(new Keys(federation).operations, id);
  }

  async unregister(federation: string, ids: readonly string[]): Promise<number> {
    return this.store.deleteFields(new Keys(federation).operations, ids);
  }

  private async read(key: string, field: string): Promise<string | undefined> {
    return unstamp<{ query: string }>(await this.store.readField(key, field), key)?.query;
  }
}
