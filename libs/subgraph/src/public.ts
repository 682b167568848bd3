export { MemoryRegistry } from '../../registry/src/index.js';
export type { CacheTarget } from '../../registry/src/index.js';
export { Cached, type CachedOptions } from './cache/cached.decorator.js';
export { Invalidates } from './cache/invalidates.decorator.js';
export { SubgraphCache } from './cache/subgraph-cache.js';
export { Keys, Lookup, type LookupOptions } from './lookup/lookup.decorator.js';
export { SubgraphStatus, type PublicationState } from './publishing/subgraph-status.js';
export { SubgraphModule } from './subgraph.module.js';
export type { SubgraphModuleOptions } from './settings/subgraph.options.js';
