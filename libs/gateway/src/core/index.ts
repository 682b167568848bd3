export { Capacity, NO_MEMORY, RETRY_SOON } from './capacity.js';
export { heapLimit } from './memory/heap-limit.js';
export { heapBytes } from './memory/json-size.js';
export type { MemoryAccount } from './memory/memory-account.js';
export { clientNameOf, MAX_NAME_LENGTH, tidyName } from './client-text.js';
export { addHeaderParams, upstreamParams } from './connection-params.js';
export { GatewayCoreModule } from './core.module.js';
export { escapeForLog } from './escape-for-log.js';
export { GatewayPlugin, type GatewayPluginOptions, type SubgraphCall } from './gateway-plugin.js';
export { startHeartbeat } from './heartbeat.js';
export { readWhole, UNBUFFERED_HEADERS } from './http-streams.js';
export { isJsonObject, withoutByteOrderMark } from './json-values.js';
export { MultipartFraming } from './multipart.js';
export type { GatewayObserver } from './observers/gateway-observer.js';
export { isErrorResponse, type CallOutcome, type ObservedCall } from './observers/observed-call.js';
export type { ObservedOperation } from './observers/observed-operation.js';
export { Observers } from './observers/observers.js';
export { OperationLog } from './operation-log.js';
export {
  localOptionsIn,
  type GatewayModuleAsyncOptions,
  type GatewayModuleOptions,
  type GatewayOptionsFactory,
} from './options/gateway.options.js';
export type { SubgraphTransport } from './options/transport.options.js';
export type { WorkerGroup } from './options/worker-group.js';
export { PluginHost } from './plugin-host.js';
export { CallerHistory, forgetCaller } from './request/caller-history.js';
export {
  GatewayRequest,
  type OperationParams,
  type RequestOrigin,
} from './request/gateway-request.js';
export { toOperationParams } from './request/operation-params.js';
export {
  errorsIn,
  resultsIn,
  serialiseResult,
  type ResultOutcome,
  type ResultPart,
  type DeferredOutcome,
  type GatewayResult,
  type Outcome,
  type RequestErrorOutcome,
  type SubscriptionOutcome,
} from './request/outcome.js';
export {
  internalFailure,
  isAboutDocument,
  toRequestErrorOutcome,
} from './request/request-error-outcome.js';
export { badRequest, DocumentError, RequestError } from './request/request-error.js';
export { REQUEST_ID_HEADER, RequestIds } from './request/request-ids.js';
export { SpooledFile, type UploadedFile } from './request/uploaded-file.js';
export type { GraphEvent, ServedGraph } from './served-graph.js';
export { GatewaySettingsHost } from './settings/gateway-settings.host.js';
