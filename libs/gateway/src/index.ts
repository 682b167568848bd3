export * from './public.js';
export { LiveGraph } from './schema/index.js';
export { GatewaySettingsHost } from './settings/index.js';
export { SubgraphEndpoints } from './transport/index.js';
