import { LRUCache } from 'lru-cache/raw';
import type { CacheEntry } from '../cache-entry.js';

/** After this the entries are looked up one by one again, which keeps them from being evicted as unused. */
const REMEMBERED_MS = 10_000;
const BYTES_PER_ENTRY = 8;

interface Hits {
  /** Weak, so that it keeps no evicted entry in memory for long. */
  readonly entries: WeakRef<readonly CacheEntry[]>;
  readonly count: number;
  readonly until: number;
}

/**
 * The entries that have lately served a whole request. Making and finding a key for each of its
 * hundreds of objects would cost the gateway more than the call that it saves.
 */
export class RecentHits {
  private readonly byRequest: LRUCache<string, Hits>;

  constructor(maxBytes: number) {
    this.byRequest = new LRUCache({
      maxSize: Math.ceil(maxBytes),
      sizeCalculation: ({ count }, key) => key.length + count * BYTES_PER_ENTRY,
    });
  }

  get(requestKey: string, now: number): readonly CacheEntry[] | undefined {
    const hits = this.byRequest.get(requestKey);
    return hits && now < hits.until ? hits.entries.deref() : undefined;
  }

  set(requestKey: string, entries: readonly CacheEntry[], now: number): void {
    this.byRequest.set(requestKey, {
      entries: new WeakRef(entries),
      count: entries.length,
      until: now + REMEMBERED_MS,
    });
  }
}
