export { GatewaySchema, type GatewaySchemaEvent, type ServiceReport } from './gateway-schema.js';
export { LiveGraph } from './live-graph.js';
export { SchemaChecks } from './schema-checks.js';
export { GatewaySchemaModule } from './schema.module.js';
export { ServiceDiscovery } from './service-discovery.js';
export { releaseChanges } from './release-changes.js';
export { keepWarning } from './standing-warnings.js';
