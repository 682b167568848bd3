import { RedisSettings, type RedisSetting } from '../common/redis.settings.js';
import {
  Setting,
  duration,
  flag,
  headerName,
  integer,
  list,
  map,
  section,
} from '../reader/index.js';

const YEAR_MS = 365 * 24 * 3600 * 1000;

export class CacheLifetimeSettings {
  /** How long a result is served without asking the subgraph. */
  @Setting(duration(0, YEAR_MS)) maxAge?: number;

  /** How long after that it is still served, while one call refreshes it. */
  @Setting(duration(0, YEAR_MS)) staleWhileRevalidate?: number;

  /** How long after `MaxAge` it is still served when the subgraph is down. */
  @Setting(duration(0, YEAR_MS)) staleIfError?: number;
}

export class SubgraphCacheSettings extends CacheLifetimeSettings {
  /** `false` caches nothing of this subgraph. */
  @Setting(flag()) enabled = true;

  /** Lifetimes by the subgraph's own type names, in place of the subgraph's lifetime. */
  @Setting(map(section(CacheLifetimeSettings, { shorthand: 'maxAge' })))
  types: Record<string, CacheLifetimeSettings> = {};

  /** Lets these lifetimes win over the subgraph's `Cache-Control`, even over `no-store`. */
  @Setting(flag()) override = false;
}

export class CacheSettings {
  /** Caches the results of subgraph queries that have a lifetime. */
  @Setting(flag()) enabled = false;

  /** Where replicas share results: a URL, or an object. By default the gateway's `Redis`. */
  @Setting(section(RedisSettings, { passThrough: true })) redis?: RedisSetting;

  /** By subgraph: lifetimes for responses that state none. */
  @Setting(map(section(SubgraphCacheSettings)))
  subgraphs: Record<string, SubgraphCacheSettings> = {};

  /** Headers that are sent to subgraphs but change no result, and so stay out of the cache's keys. */
  @Setting(list(headerName())) ignoreHeaders: string[] = [];

  /** Headers that identify one caller. A `private` response is cached only if its call had one. */
  @Setting(list(headerName())) privateHeaders = ['authorization', 'cookie'];

  /** How long a request waits for Redis before it asks the subgraph instead. */
  @Setting(duration()) timeout = 250;

  /** About how much memory the results may take in each gateway process. */
  @Setting(integer()) maxMemoryBytes = 64 * 1024 * 1024;

  /** About how much they may take in Redis. 0 keeps them out of Redis. */
  @Setting(integer(0)) maxRedisBytes = 64 * 1024 * 1024;
}
