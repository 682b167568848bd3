export * from './public.js';
export { GatewaySettingsHost, type WorkerGroup } from './core/index.js';
export { LiveGraph } from './schema/index.js';
export { SubgraphEndpoints } from './subgraphs/index.js';
