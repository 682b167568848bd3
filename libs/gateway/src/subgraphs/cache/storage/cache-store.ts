import { getHeapStatistics } from 'node:v8';
import { LRUCache } from 'lru-cache/raw';
import type { CacheSettings } from '../../../../../config/src/index.js';
import type { Invalidation, LogPosition } from '../../../../../registry/src/index.js';
import { InvalidationIndex } from '../invalidation/invalidation-index.js';
import type { LogFollower } from '../invalidation/log-follower.js';
import { decodeEntry, type CacheEntry } from '../cache-entry.js';
import type { RedisHealth } from '../redis-health.js';
import { RecentHits } from './recent-hits.js';
import type { SharedEntries } from './shared-entries.js';

/** The rest of the heap is for the requests in flight. */
const MAX_SHARE_OF_HEAP = 1 / 8;
/** No one result may push out most of the others. */
const MAX_SHARE_OF_CACHE = 1 / 8;
/** An entry from a replica whose clock is further ahead would be served for too long. */
const MAX_CLOCK_SKEW_MS = 1_000;

/** A call whose results may come to be stored. */
export interface Flight {
  /** Where the invalidation log stood when it began. */
  readonly position: LogPosition | undefined;
  readonly startedAt: number;
  /** Resolves when it is over: to undefined, unless it failed. */
  readonly failure: Promise<unknown>;
}

/** Memory in front of Redis. It gives out no entry that is invalidated or past its last use. */
export class CacheStore {
  /** The calls under way, by the key of each result that they fetch. */
  readonly flights = new Map<string, Flight>();
  /** How many refreshes are under way. */
  refreshes = 0;
  /** Of single calls. One that has never had a lifetime is no miss. */
  readonly counts = { hits: 0, misses: 0 };
  private readonly memory: LRUCache<string, CacheEntry>;
  private readonly recentHits: RecentHits;

  constructor(
    readonly follower: LogFollower,
    readonly shared: SharedEntries | undefined,
    readonly health: RedisHealth,
    { maxMemoryBytes }: CacheSettings,
  ) {
    const heap = getHeapStatistics().heap_size_limit;
    const maxSize = Math.ceil(Math.min(maxMemoryBytes, heap * MAX_SHARE_OF_HEAP));
    this.memory = new LRUCache({
      maxSize,
      maxEntrySize: Math.ceil(maxSize * MAX_SHARE_OF_CACHE),
      sizeCalculation: (entry, key) => entry.bytes + key.length,
      dispose: (entry) => void (entry.isDropped = true),
    });
    this.recentHits = new RecentHits(maxSize * MAX_SHARE_OF_CACHE);
  }

  get memoryBytes(): number {
    return this.memory.calculatedSize;
  }

  get(key: string, now: number): CacheEntry | undefined {
    const entry = this.memory.get(key);
    if (!entry || this.isUsable(entry, now)) return entry;
    this.memory.delete(key);
    return undefined;
  }

  hasServed(requestKey: string): boolean {
    return this.recentHits.get(requestKey, Date.now()) !== undefined;
  }

  /** The entries that served an equal request, if each is still fresh and the one that `get` would give. */
  hitsOf(requestKey: string, now: number): readonly CacheEntry[] | undefined {
    const isGood = (entry: CacheEntry): boolean =>
      !entry.isDropped && now < entry.lifetime.freshUntil && this.isUsable(entry, now);
    const entries = this.recentHits.get(requestKey, now);
    return entries?.every(isGood) ? entries : undefined;
  }

  noteHits(requestKey: string, entries: readonly CacheEntry[]): void {
    this.recentHits.set(requestKey, entries, Date.now());
  }

  /** False if it is of no use, as when it was invalidated while its call was under way. */
  set(key: string, entry: CacheEntry, now: number): boolean {
    const known = this.get(key, now);
    if (known && known.lifetime.bornAt > entry.lifetime.bornAt) return false;
    if (!this.isUsable(entry, now)) return false;
    this.memory.set(key, entry);
    return true;
  }

  /** Brings into memory what Redis has under these keys, where that is newer. */
  async load(keys: readonly string[], exactNumbers: boolean, timeout: number): Promise<void> {
    const texts = (await this.shared?.read(keys, timeout)) ?? [];
    const now = Date.now();
    texts.forEach((text, index) => {
      const entry = text === null ? undefined : decodeEntry(text, exactNumbers);
      if (!entry || entry.lifetime.bornAt > now + MAX_CLOCK_SKEW_MS) return;
      if (this.get(keys[index], now)?.lifetime.bornAt === entry.lifetime.bornAt) return;
      this.set(keys[index], entry, now);
    });
  }

  /** How many of the entries in memory these invalidations would void. */
  count(invalidations: readonly Invalidation[]): number {
    const index = new InvalidationIndex();
    for (const invalidation of invalidations) index.add(1, invalidation);
    const now = Date.now();
    let count = 0;
    this.memory.forEach((entry) => {
      if (index.affects(entry.subgraph, entry.contents, 0) && this.isUsable(entry, now)) count += 1;
    });
    return count;
  }

  close(): void {
    this.health.silence();
    this.follower.log.close();
    this.shared?.store.close();
  }

  private isUsable(entry: CacheEntry, now: number): boolean {
    return now < entry.lifetime.keptUntil && this.follower.isCurrent(entry);
  }
}
