import { parseExactJson } from '../../../executor/src/index.js';
import { badRequest, Refusal, toOperationParams, type OperationParams } from '../pipeline/index.js';
import { parseJson, type JsonBody } from './json-body.js';

/** What `OperationPipeline.createRequest` takes from an HTTP request. */
export interface SentOperation {
  readonly params: OperationParams;
  readonly readExactVariables?: () => unknown;
}

/** Matches wherever a number might not survive `JSON.parse`, so that most bodies are parsed once. */
const FRAGILE_NUMBER = /[:,[]\s*(?:-0|-?\d{16}|-?\d{1,15}[.eE])/;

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
  return { params, readExactVariables: () => readExactly(variables?.text) };
}

export function operationInBody({ value, text }: JsonBody): SentOperation {
  const params = toOperationParams(value);
  return { params, readExactVariables: () => variablesOf(readExactly(text)) };
}

export function operationsInBatch(items: unknown[], text: string | undefined): SentOperation[] {
  let exact: unknown[] | undefined;
  return items.map((item, index) => ({
    params: toOperationParams(item),
    readExactVariables: () =>
      variablesOf((exact ??= (readExactly(text) as unknown[]) ?? [])[index]),
  }));
}

function jsonParameter(search: URLSearchParams, name: string): JsonBody | undefined {
  const text = search.get(name);
  if (!text) return undefined;
  const reading = parseJson(text, `"${name}"`);
  if (reading instanceof Refusal) throw reading;
  return reading;
}

/** Undefined if the ordinary reading is exact already. */
function readExactly(text: string | undefined): unknown {
  if (text === undefined || !FRAGILE_NUMBER.test(text)) return undefined;
  try {
    return parseExactJson(text);
  } catch {
    throw badRequest('The variables are nested too deeply.');
  }
}

function variablesOf(sent: unknown): unknown {
  return (sent as OperationParams | undefined)?.variables;
}
