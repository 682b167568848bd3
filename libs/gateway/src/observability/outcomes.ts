import type { GraphQLFormattedError } from 'graphql';
import { isJsonObject } from '../pipeline/operation-params.js';
import type { GatewayResult } from '../pipeline/outcome.js';

/** The errors of an answer, an event, or a deferred part and its fragments. */
export function errorsIn({
  errors = [],
  incremental,
}: GatewayResult & { incremental?: GatewayResult[] }): readonly GraphQLFormattedError[] {
  return incremental ? [...errors, ...incremental.flatMap(errorsIn)] : errors;
}

/** Whether a subgraph's reply has errors, or is no GraphQL result at all. */
export function isErrorReply(reply: unknown): boolean {
  if (!isJsonObject(reply) || !('data' in reply)) return true;
  return Array.isArray(reply.errors) && reply.errors.length > 0;
}
