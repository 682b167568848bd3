import {
  Injectable,
  Logger,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { Subject, type Observable } from 'rxjs';
import { within } from '../../../../common/src/index.js';
import { redisConnection } from '../../../../config/src/index.js';
import { openInvalidationLog } from '../../../../graph/src/index.js';
import { RedisEntryStore, Registry, type Invalidation } from '../../../../registry/src/index.js';
import { GatewaySettingsHost, type GatewayRequest, type ServedGraph } from '../../core/index.js';
import { CacheKeys } from './cache-keys.js';
import { LogFollower } from './invalidation/log-follower.js';
import { OperationCache, type Sender } from './operation-cache.js';
import { CacheStore } from './storage/cache-store.js';
import { RedisHealth } from './redis-health.js';
import { SharedEntries } from './storage/shared-entries.js';

/** How long the start waits for Redis, so that the first queries need not miss. */
const CONNECT_MS = 1_000;

/** The cache of subgraphs' results. Until it is enabled, it has no memory and no connection. */
@Injectable()
export class ResultCache implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly news = new Subject<void>();
  private readonly keysByGraph = new WeakMap<ServedGraph, CacheKeys>();
  /** In `Cache.Redis`. Made at once, so that a bad address stops the start and not a later edit. */
  private readonly ownEntries: RedisEntryStore | undefined;
  private opened: CacheStore | undefined;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly registry: Registry,
  ) {
    const { cache, federationName } = settings.current;
    if (cache.redis) {
      this.ownEntries = new RedisEntryStore(redisConnection(cache.redis), federationName, false);
      for (const text of this.ownEntries.warnings) new Logger('Cache').warn(`Cache.Redis: ${text}`);
    }
    settings.changes$.subscribe(() => void this.connect());
  }

  /** Emits when this gateway learns of invalidations. */
  get invalidated$(): Observable<void> {
    return this.news.asObservable();
  }

  /** Undefined until the cache is used. */
  get counts(): { readonly hits: number; readonly misses: number } | undefined {
    return this.opened?.counts;
  }

  get memoryBytes(): number {
    return this.opened?.memoryBytes ?? 0;
  }

  /** Only for a query: the calls that complete a mutation or an event must see what it changed. */
  open(graph: ServedGraph, request: GatewayRequest, sender: Sender): OperationCache | undefined {
    const { cache } = this.settings.current;
    if (!cache.enabled || request.operation?.type !== 'query') return undefined;
    let keys = this.keysByGraph.get(graph);
    if (keys?.settings !== cache) this.keysByGraph.set(graph, (keys = new CacheKeys(graph, cache)));
    return new OperationCache(this.store, keys, request, sender);
  }

  /**
   * For every replica, even if this one caches nothing. Gives the number of results that this one
   * had in memory. Rejects with a `RegistryError`.
   */
  async invalidate(invalidations: readonly Invalidation[]): Promise<number> {
    if (invalidations.length === 0) return 0;
    const { store } = this;
    const { enabled, timeout } = this.settings.current.cache;
    if (enabled) await store.follower.catchUp(timeout);
    const count = store.count(invalidations);
    await store.follower.log.append(invalidations);
    return count;
  }

  onApplicationBootstrap(): Promise<void> {
    return this.connect();
  }

  onApplicationShutdown(): void {
    this.opened?.close();
  }

  private get store(): CacheStore {
    if (this.opened) return this.opened;
    const { federationName, cache, redis } = this.settings.current;
    const health = new RedisHealth();
    const log = openInvalidationLog(this.settings, this.registry);
    const follower = new LogFollower(log, health, () => this.news.next());
    const entries =
      this.ownEntries ??
      (redis && new RedisEntryStore(redisConnection(redis), federationName, true));
    const shared = entries ? new SharedEntries(entries, health) : undefined;
    return (this.opened = new CacheStore(follower, shared, health, cache));
  }

  private async connect(): Promise<void> {
    if (!this.settings.current.cache.enabled) return;
    const { follower, shared } = this.store;
    await within(CONNECT_MS, Promise.all([follower.catchUp(CONNECT_MS), shared?.store.open()]));
  }
}
