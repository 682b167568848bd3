import { Setting, integer } from '../reader/index.js';

const MEBIBYTE = 1024 * 1024;

export class LimitsSettings {
  /** The size of a request's body, once inflated. */
  @Setting(integer()) maxBodyBytes = MEBIBYTE;

  /** Tokens in a document. */
  @Setting(integer()) maxTokens = 20_000;

  /** The nesting of selections and of input values. */
  @Setting(integer()) maxDepth = 50;

  /** Selections in an operation, once its fragments are expanded. */
  @Setting(integer()) maxSelections = 20_000;

  /** The planner's work on one operation: about one unit for each field and possible type. */
  @Setting(integer()) maxPlanningEffort = 60_000;

  /** Operations in one batch. */
  @Setting(integer()) maxBatchSize = 20;

  /** Calls to subgraphs for one operation. */
  @Setting(integer()) maxSubgraphCalls = 200;

  /** List items in one response. */
  @Setting(integer()) maxResponseItems = 1_000_000;

  /** The size of a subgraph's response, once inflated. */
  @Setting(integer()) maxReplyBytes = 32 * MEBIBYTE;

  /** Operations in progress at once, in one process. */
  @Setting(integer()) maxConcurrentRequests = 10_000;

  /** Memory for all that is in flight, as estimated. By default, half of the heap. */
  @Setting(integer(MEBIBYTE)) maxInFlightBytes?: number;

  /** The size of one service's published definition. */
  @Setting(integer()) maxDefinitionBytes = 8 * MEBIBYTE;

  /** Memory for parsed and planned operations. */
  @Setting(integer()) planCacheBytes = 32 * MEBIBYTE;
}
