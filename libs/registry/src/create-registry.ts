import { MemoryRegistry } from './memory-registry.js';
import type { RegistryOptions } from './model/types.js';
import { RedisRegistry } from './redis-registry.js';
import type { RedisSetting } from './redis/redis-target.js';
import type { Registry } from './registry.js';

/** The registry that a Redis setting asks for; a private one in memory if there is none. */
export function createRegistry(redis?: RedisSetting, options?: RegistryOptions): Registry {
  return redis ? new RedisRegistry(redis, options) : new MemoryRegistry(options);
}
