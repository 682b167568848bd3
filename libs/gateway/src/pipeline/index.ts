export { EarlyRequestErrors, type EarlyRequestError } from './early-request-errors.js';
export { GlobalEnhancers } from './global-enhancers.js';
export { OperationPipeline } from './operation-pipeline.js';
export { OperationsInFlight } from './operations-in-flight.js';
export { GatewayPipelineModule } from './pipeline.module.js';
export { addResponseHeader, type ResponseHeaders } from './response-headers.js';
