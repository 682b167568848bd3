import { redisConnection } from '../../../config/src/index.js';
import { RedisRegistry, type InvalidationLog, type Registry } from '../../../registry/src/index.js';
import type { GraphConfig } from '../model/graph.options.js';

/** With the registry, where services reach it with no setting. Else in the cache's own Redis. */
export function openInvalidationLog(
  { options, current }: GraphConfig,
  registry: Registry,
): InvalidationLog {
  const redis = (options.registry ?? current.redis) ? undefined : current.cache.redis;
  const home = redis ? new RedisRegistry(redisConnection(redis)) : registry;
  return home.openInvalidationLog(current.federationName);
}
