import type { GraphQLFormattedError } from 'graphql';
import { isJsonObject, resultsIn, type GatewayResult } from '../core/index.js';

/** The errors of a response, an event, or a deferred part and its fragments. */
export function errorsIn(result: GatewayResult): readonly GraphQLFormattedError[] {
  return resultsIn(result).flatMap(({ errors = [] }) => errors);
}

/** Whether a subgraph's response has errors, or is no GraphQL result at all. */
export function isErrorResponse(response: unknown): boolean {
  if (!isJsonObject(response) || !('data' in response)) return true;
  return Array.isArray(response.errors) && response.errors.length > 0;
}
