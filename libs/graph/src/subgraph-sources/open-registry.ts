import { redisConnection } from '../../../config/src/index.js';
import { createRegistry, type Registry } from '../../../registry/src/index.js';
import type { GraphConfig } from '../model/graph.options.js';

/** The registry given in code, else Redis, else a private one in memory. It connects on first use. */
export function openRegistry({ options, current }: GraphConfig): Registry {
  const { redis, limits } = current;
  const { maxDefinitionBytes } = limits;
  return (
    options.registry ?? createRegistry(redis && redisConnection(redis), { maxDefinitionBytes })
  );
}
