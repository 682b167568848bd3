export type { Diagnostic } from '../../composer/src/index.js';
export type { DeferFormat, SubgraphRequest } from '../../executor/src/index.js';
export type {
  Access,
  FetchStep,
  OperationType,
  Plan,
  PreparedOperation,
  Variables,
} from '../../planner/src/index.js';
export { MemoryRegistry } from '../../registry/src/index.js';
export {
  GatewayPlugin,
  type GatewayModuleAsyncOptions,
  type GatewayModuleOptions,
  type GatewayOptionsFactory,
  type GatewayPluginOptions,
  type GatewayRequest,
  type GatewayResult,
  type OperationParams,
  type RequestOrigin,
  type SubgraphCall,
  type SubgraphTransport,
  type UploadedFile,
} from './core/index.js';
export { GatewayDriver } from './driver/index.js';
export { GatewayModule } from './gateway.module.js';
export { GatewayHealthIndicator } from './observability/index.js';
export {
  GatewaySchema,
  ServiceDiscovery,
  type GatewaySchemaEvent,
  type ServiceReport,
} from './schema/index.js';
export { Computed } from './subgraphs/index.js';
