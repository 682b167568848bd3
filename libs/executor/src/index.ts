export { ExactNumber } from '../../planner/src/index.js';
export {
  DEFAULT_MAX_RESPONSE_ITEMS,
  DEFAULT_MAX_SUBGRAPH_CALLS,
  type ExecutionContext,
  type ExecutionResult,
} from './context.js';
export { copyData, nestsDeeperThan } from './data.js';
export { encodeRequest } from './encode-request.js';
export { parseExactJson, stringifyExactJson } from './exact-json.js';
export { completeEvent, execute, subscriptionRequest } from './execute.js';
export { executeDeferred } from './execute-deferred.js';
export type { DeferFormat, DeferredPart, Increment, IncrementalPart } from './defer-formats.js';
export {
  singleCallsOf,
  type SingleCall,
  type SingleCalls,
  type SingleResult,
} from './single-calls.js';
export * from './transport.js';
