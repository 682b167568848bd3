import type { GraphQLFormattedError } from 'graphql';
import { isJsonObject, type GatewayResult } from '../core/index.js';

/** The errors of a response, an event, or a deferred part and its fragments. */
export function errorsIn({
  errors = [],
  incremental,
}: GatewayResult & { incremental?: GatewayResult[] }): readonly GraphQLFormattedError[] {
  return incremental ? [...errors, ...incremental.flatMap(errorsIn)] : errors;
}

/** Whether a subgraph's response has errors, or is no GraphQL result at all. */
export function isErrorResponse(response: unknown): boolean {
  if (!isJsonObject(response) || !('data' in response)) return true;
  return Array.isArray(response.errors) && response.errors.length > 0;
}
