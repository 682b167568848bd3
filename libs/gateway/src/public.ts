export type { Diagnostic } from '../../composer/src/index.js';
export { MemoryRegistry } from '../../registry/src/index.js';
export { GatewayDriver } from './driver/index.js';
export { GatewayModule } from './gateway.module.js';
export type { GatewayModuleAsyncOptions, GatewayModuleOptions } from './gateway.options.js';
export {
  GatewaySchema,
  ServiceDiscovery,
  type GatewaySchemaEvent,
  type ServiceReport,
} from './schema/index.js';
export { Computed } from './local/index.js';
export { GatewayHealthIndicator } from './observability/index.js';
export type { GatewayRequest, GatewayResult } from './pipeline/index.js';
export { GatewayPlugin, type SubgraphCall } from './plugins/index.js';
export type { SubgraphTransport } from './transport/index.js';
export type { UploadedFile } from './uploads/index.js';
