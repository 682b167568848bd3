import { isJsonObject } from '../json-values.js';
import type { OperationParams } from './gateway-request.js';
import { badRequest } from './request-error.js';

/** Checks the shape of what a client sent for one operation. Throws a `RequestError`. */
export function toOperationParams(sent: unknown): OperationParams {
  if (!isJsonObject(sent)) {
    throw badRequest('A request must be a JSON object, such as {"query":"{ __typename }"}.');
  }
  const params = {
    query: optionalString(sent.query, 'query'),
    operationName: optionalString(sent.operationName, 'operationName') || undefined,
    variables: optionalObject(sent.variables, 'variables'),
    extensions: optionalObject(sent.extensions, 'extensions'),
    // `doc_id` is Relay's name for it.
    documentId:
      optionalString(sent.documentId, 'documentId') ?? optionalString(sent.doc_id, 'doc_id'),
  };
  const isPersisted = params.documentId !== undefined || !!params.extensions?.persistedQuery;
  // graphql-ws demands a query, so a client that names a persisted one sends it empty.
  if (isPersisted && params.query === '') params.query = undefined;
  return params;
}

function optionalString(value: unknown, name: string): string | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value !== 'string') throw badRequest(`"${name}" must be a string.`);
  return value;
}

function optionalObject(value: unknown, name: string): Record<string, unknown> | undefined {
  if (value === undefined || value === null) return undefined;
  if (!isJsonObject(value)) throw badRequest(`"${name}" must be a JSON object.`);
  return value;
}
