import { RedisBudgets } from './budget/redis-budgets.js';
import type { InvalidationLog } from './cache/invalidation-log.js';
import { RedisInvalidationLog } from './cache/redis-invalidation-log.js';
import type { RegistryOptions } from './model/types.js';
import { Registry } from './registry.js';
import { RedisStore } from './redis/redis-store.js';
import { type RedisSetting, RedisTarget } from './redis/redis-target.js';

/** A registry on Redis, Sentinel or Cluster. It connects, and loads ioredis, on first use. */
export class RedisRegistry extends Registry {
  readonly #redis: RedisSetting;

  constructor(redis: RedisSetting, options: RegistryOptions = {}) {
    const target = new RedisTarget(redis);
    super(new RedisStore(target), options, target.warnings);
    this.#redis = redis;
  }

  /** @internal */
  override openBudgets(federation: string): RedisBudgets {
    return new RedisBudgets(this.#redis, federation);
  }

  /** @internal */
  openInvalidationLog(federation: string): InvalidationLog {
    return new RedisInvalidationLog(this.#redis, federation);
  }
}
