import { Refusal, toOperationParams, type OperationParams } from '../pipeline/index.js';
import { parseJson, type JsonBody } from './json-body.js';

/** What `OperationPipeline.createRequest` takes from an HTTP request. */
export interface SentOperation {
  readonly params: OperationParams;
  readonly readExactVariables?: () => unknown;
}

export function operationInUrl(url: string): SentOperation {
  const start = url.indexOf('?');
  const search = new URLSearchParams(start < 0 ? '' : url.slice(start));
  const variables = jsonParameter(search, 'variables');
  const params = toOperationParams({
    query: search.get('query'),
    operationName: search.get('operationName'),
    documentId: search.get('documentId'),
    variables: variables?.value,
    extensions: jsonParameter(search, 'extensions')?.value,
  });
  return { params, readExactVariables: variables?.readExact };
}

export function operationInBody({ value, readExact }: JsonBody): SentOperation {
  const params = toOperationParams(value);
  return { params, readExactVariables: () => variablesOf(readExact?.()) };
}

export function operationsInBatch(items: unknown[], { readExact }: JsonBody): SentOperation[] {
  let exact: unknown[] | undefined;
  return items.map((item, index) => ({
    params: toOperationParams(item),
    readExactVariables: () =>
      variablesOf((exact ??= (readExact?.() as unknown[] | undefined) ?? [])[index]),
  }));
}

function jsonParameter(search: URLSearchParams, name: string): JsonBody | undefined {
  const text = search.get(name);
  if (!text) return undefined;
  const reading = parseJson(text, `"${name}"`);
  if (reading instanceof Refusal) throw reading;
  return reading;
}

function variablesOf(sent: unknown): unknown {
  return (sent as OperationParams | undefined)?.variables;
}
