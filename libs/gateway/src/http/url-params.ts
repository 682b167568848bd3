import { RequestError, toOperationParams, type OperationParams } from '../core/index.js';
import { parseJson } from './json-body.js';

/** The operation in the URL of a GET request. Throws a `RequestError`. */
export function paramsInUrl(url: string): OperationParams {
  const start = url.indexOf('?');
  const search = new URLSearchParams(start < 0 ? '' : url.slice(start));
  return toOperationParams({
    query: search.get('query'),
    operationName: search.get('operationName'),
    documentId: search.get('documentId') ?? search.get('doc_id'),
    variables: jsonParameter(search, 'variables'),
    extensions: jsonParameter(search, 'extensions'),
  });
}

function jsonParameter(search: URLSearchParams, name: string): unknown {
  const text = search.get(name);
  if (!text) return undefined;
  const reading = parseJson(text, `"${name}"`);
  if (reading instanceof RequestError) throw reading;
  return reading.value;
}
