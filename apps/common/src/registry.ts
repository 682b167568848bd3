import { MemoryRegistry } from 'nest-federation/subgraph';

/** With no Redis, the samples run in one process and publish to this. */
export const registry = process.env.REDIS_URL ? undefined : new MemoryRegistry();
