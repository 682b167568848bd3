import { Keys } from '../store/keys.js';
import { stamp, unstamp } from '../store/stamp.js';
import type { Store } from '../store/store.js';
import { OperationsCopy } from './operations-copy.js';
import { noteChange } from './operations-state.js';

const CACHE = { maxBytes: 32 * 1024 * 1024, ttlMs: 7 * 24 * 3600 * 1000 };
const MAX_CACHED_QUERY_BYTES = 256 * 1024;

/** Operation texts by id, shared between replicas. It verifies no hash: callers do. */
export class OperationStore {
  private readonly copies = new Map<string, OperationsCopy>();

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
    const keys = new Keys(federation);
    const added = await this.store.addFields(keys.operations, fields);
    if (added > 0) await noteChange(this.store, keys, [...fields.keys()], false);
    return added;
  }

  /**
   * Never gives what `cache` stored, so a client cannot register an operation. A process that keeps
   * a copy answers from that while the store is down or has lost the list.
   */
  async registered(federation: string, id: string): Promise<string | undefined> {
    const key = new Keys(federation).operations;
    const copy = this.copies.get(federation);
    if (copy?.get(id) === undefined) return this.read(key, id);
    const query = await this.read(key, id).catch(() => undefined);
    if (query !== undefined) return query;
    await copy.refresh();
    return queryOf(copy.get(id), key);
  }

  /** Every registered operation, by id. */
  async list(federation: string): Promise<Map<string, string>> {
    const key = new Keys(federation).operations;
    const fields = [...(await this.store.readHash(key))].sort(([a], [b]) => (a < b ? -1 : 1));
    return new Map(fields.map(([id, text]) => [id, queryOf(text, key) ?? '']));
  }

  async unregister(federation: string, ids: readonly string[]): Promise<number> {
    const keys = new Keys(federation);
    const removed = await this.store.deleteFields(keys.operations, ids);
    // Also if none was there: a gateway may be about to write it back.
    await noteChange(this.store, keys, ids, true);
    return removed;
  }

  /** Keeps a copy of the registered operations, or writes that back. Never rejects. */
  keep(federation: string): Promise<void> {
    const copy =
      this.copies.get(federation) ?? new OperationsCopy(this.store, new Keys(federation));
    this.copies.set(federation, copy);
    return copy.refresh();
  }

  private async read(key: string, field: string): Promise<string | undefined> {
    return queryOf(await this.store.readField(key, field), key);
  }
}

const queryOf = (text: string | undefined, key: string): string | undefined =>
  unstamp<{ query: string }>(text, key)?.query;
