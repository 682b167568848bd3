import type { GraphQLFormattedError } from 'graphql';
import { stringifyExactJson, type ExecutionContext } from '../../../../executor/src/index.js';
import type { Plan } from '../../../../planner/src/index.js';
import type { GatewayRequest } from './gateway-request.js';

/** A response, a subscription's event or a part of a deferred response, as the client gets it. */
export interface GatewayResult {
  data?: Record<string, unknown> | null;
  errors?: readonly GraphQLFormattedError[];
  extensions?: Record<string, unknown>;
}

/** A result that may be one part of a deferred response, in either format. */
export interface ResultPart extends GatewayResult {
  incremental?: GatewayResult[];
  completed?: GatewayResult[];
}

/** The part itself and its entries: all that can hold errors. */
export function resultsIn(part: ResultPart): GatewayResult[] {
  return [part, ...(part.incremental ?? []), ...(part.completed ?? [])];
}

/** The errors of a response, an event, or a deferred part and its fragments. */
export function errorsIn(result: GatewayResult): readonly GraphQLFormattedError[] {
  return resultsIn(result).flatMap(({ errors = [] }) => errors);
}

export interface ResultOutcome {
  readonly kind: 'result';
  readonly result: GatewayResult;
}

/** The operation did not run: the result has errors and no data. */
export interface RequestErrorOutcome {
  readonly kind: 'requestError';
  readonly result: GatewayResult;
  readonly status: number;
  /** An error in the document or its variables, which `application/json` reports with 200. */
  readonly inDocument: boolean;
}

/** Iterate `parts` to their end, or cancel the request. They have been through the plugins. */
export interface DeferredOutcome {
  readonly kind: 'deferred';
  readonly parts: AsyncGenerator<GatewayResult & { hasNext: boolean }>;
}

/**
 * A subscription that was let in and planned. Pass each event through the pipeline's `present`,
 * and cancel the request when it ends for any reason.
 */
export interface SubscriptionOutcome {
  readonly kind: 'subscription';
  readonly plan: Plan;
  readonly context: ExecutionContext;
  /** False once the schema or the settings have changed: have the pipeline `recheck` it. */
  isCurrent(): boolean;
}

export type Outcome = ResultOutcome | RequestErrorOutcome | DeferredOutcome | SubscriptionOutcome;

/** JSON for anything that holds a result of `request`, digit for digit where that matters. */
export function serialiseResult(request: GatewayRequest, value: unknown): string {
  return request.plan?.exactNumbers ? stringifyExactJson(value) : JSON.stringify(value);
}
