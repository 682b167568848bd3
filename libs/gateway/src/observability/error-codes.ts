import type { GraphQLFormattedError } from 'graphql';

/** A fixed list, since a subgraph may make a code out of what a client sent. */
const KNOWN_CODES: ReadonlySet<unknown> = new Set([
  'BAD_REQUEST',
  'BAD_USER_INPUT',
  'CSRF_PREVENTED',
  'FORBIDDEN',
  'GRAPHQL_PARSE_FAILED',
  'GRAPHQL_VALIDATION_FAILED',
  'INPUT_FAILED',
  'INTERNAL_SERVER_ERROR',
  'KEYS_UNAVAILABLE',
  'LIMIT_EXCEEDED',
  'METHOD_NOT_ALLOWED',
  'NON_NULL_VIOLATION',
  'NOT_READY',
  'OPERATION_NOT_FOUND',
  'PERSISTED_QUERY_HASH_MISMATCH',
  'PERSISTED_QUERY_NOT_FOUND',
  'PERSISTED_QUERY_NOT_IN_LIST',
  'PERSISTED_QUERY_NOT_SUPPORTED',
  'PLANNING_FAILED',
  'REGISTRY_UNAVAILABLE',
  'REQUEST_CANCELLED',
  'SCHEMA_CHANGED',
  'SHUTTING_DOWN',
  'SLOW_CONSUMER',
  'SUBGRAPH_CIRCUIT_OPEN',
  'SUBGRAPH_CONNECTION_LOST',
  'SUBGRAPH_HTTP_ERROR',
  'SUBGRAPH_INVALID_RESPONSE',
  'SUBGRAPH_REFUSED',
  'SUBGRAPH_REPLY_TOO_LARGE',
  'SUBGRAPH_REQUEST_FAILED',
  'SUBGRAPH_REQUEST_INVALID',
  'SUBGRAPH_TIMEOUT',
  'SUBGRAPH_UNAVAILABLE',
  'UNAUTHENTICATED',
  'UNSUPPORTED_MEDIA_TYPE',
]);

/** An error's code, as a label that can take only so many values. */
export function codeLabelOf({ extensions }: GraphQLFormattedError): string {
  return KNOWN_CODES.has(extensions?.code) ? (extensions?.code as string) : 'OTHER';
}
