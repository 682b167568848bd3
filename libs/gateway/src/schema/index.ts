import { GatewaySchema } from './gateway-schema.js';
import { LiveGraph } from './live-graph.js';
import { SchemaChecks } from './schema-checks.js';

export type { GatewaySchemaEvent, ServiceReport } from './gateway-schema.js';
export type * from './served-graph.js';
export { ServiceDiscovery } from './service-discovery.js';
export { GatewaySchema, LiveGraph, SchemaChecks };

export const schemaProviders = [LiveGraph, GatewaySchema, SchemaChecks];
