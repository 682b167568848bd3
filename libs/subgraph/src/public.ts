export { MemoryRegistry } from '../../registry/src/index.js';
export { Keys, Lookup, type LookupOptions } from './lookup/lookup.decorator.js';
export { SubgraphStatus, type PublicationState } from './publishing/subgraph-status.js';
export { SubgraphModule } from './subgraph.module.js';
export type { SubgraphModuleOptions } from './settings/subgraph.options.js';
