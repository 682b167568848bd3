import { ContextSource } from './context-source.js';
import { EarlyRefusals } from './early-refusals.js';
import { OperationLog } from './operation-log.js';
import { OperationPipeline } from './operation-pipeline.js';
import { OperationStages } from './operation-stages.js';
import { OperationsInFlight } from './operations-in-flight.js';

export type { EarlyRefusal } from './early-refusals.js';
export { escapeForLog } from './escape-for-log.js';
export { GatewayRequest, type OperationParams, type RequestOrigin } from './gateway-request.js';
export { isJsonObject, toOperationParams } from './operation-params.js';
export * from './outcome.js';
export type { PipelineOptions } from './pipeline.options.js';
export { badRequest, Refusal } from './refusal.js';
export { internalFailure, toRefusedOutcome } from './refused-outcome.js';
export { REQUEST_ID_HEADER } from './request-ids.js';
export { addResponseHeader, type ResponseHeaders } from './response-headers.js';
export { EarlyRefusals, OperationLog, OperationPipeline, OperationsInFlight };

export const pipelineProviders = [
  ContextSource,
  EarlyRefusals,
  OperationLog,
  OperationPipeline,
  OperationStages,
  OperationsInFlight,
];
