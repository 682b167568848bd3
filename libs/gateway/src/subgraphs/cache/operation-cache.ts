import type { SubgraphRequest } from '../../../../executor/src/index.js';
import type { GatewayRequest } from '../../core/index.js';
import type { HeaderLines } from '../http/request-headers.js';
import type { ResponseHeaderCollector } from '../http/response-header-collector.js';
import type { PostObserver, SubgraphEndpoint } from '../http/subgraph-endpoint.js';
import type { CacheKeys } from './cache-keys.js';
import type { Lifetime } from './lifetime.js';
import type { CacheEntry } from './cache-entry.js';
import type { CacheStore } from './storage/cache-store.js';

/** What lies behind the cache: one operation's calls to subgraphs. */
export interface Sender extends PostObserver {
  readonly headerCollector: ResponseHeaderCollector | undefined;
  postUncached(
    endpoint: SubgraphEndpoint,
    fetch: SubgraphRequest,
    headers: HeaderLines,
    observer: PostObserver,
  ): Promise<unknown>;
  mayShareCalls(): boolean;
  logFailure(subgraph: string, error: unknown): void;
}

/** The cache, as one query sees it. */
export class OperationCache {
  readonly mayRead: boolean = true;
  readonly mayWrite: boolean = true;
  /** Whether there may be invalidations that it has not heard of, or its client wants nothing old. */
  needsOwnCalls = false;
  private caughtUp: Promise<boolean> | undefined;

  constructor(
    readonly store: CacheStore,
    readonly keys: CacheKeys,
    readonly request: GatewayRequest,
    readonly sender: Sender,
  ) {
    const wishes = request.headers['cache-control'];
    if (wishes === undefined) return;
    this.mayRead = !/\bno-cache\b/i.test(wishes);
    this.mayWrite = !/\bno-store\b/i.test(wishes);
    this.needsOwnCalls = !this.mayRead;
  }

  get sharesEntries(): boolean {
    return this.store.shared !== undefined && this.keys.settings.maxRedisBytes > 0;
  }

  /** Whether every invalidation from before this query is known. Unless it is, nothing is read. */
  catchUp(): Promise<boolean> {
    return (this.caughtUp ??= this.store.follower
      .catchUp(this.keys.settings.timeout)
      .then((isCaughtUp) => {
        this.needsOwnCalls ||= !isCaughtUp;
        return isCaughtUp;
      }));
  }

  /** Lets the client's `Cache-Control` count the time that these have spent here. */
  noteServed(entries: Iterable<CacheEntry>): void {
    const now = Date.now();
    const add = ({ cacheControl, vary, bornAt }: Lifetime): void =>
      this.sender.headerCollector?.addCached(cacheControl, Math.floor((now - bornAt) / 1000), vary);
    let oldest: Lifetime | undefined;
    for (const { lifetime } of entries) {
      const isAlike =
        lifetime.cacheControl === oldest?.cacheControl && lifetime.vary === oldest?.vary;
      if (oldest && !isAlike) add(oldest);
      if (!oldest || !isAlike || lifetime.bornAt < oldest.bornAt) oldest = lifetime;
    }
    if (oldest) add(oldest);
  }
}
