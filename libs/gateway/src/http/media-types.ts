import { RequestError } from '../core/index.js';

export const JSON_TYPE = 'application/json; charset=utf-8';
export const GRAPHQL_RESPONSE_TYPE = 'application/graphql-response+json; charset=utf-8';

/** What a client's Accept header allows. */
export interface Accepted {
  /** The type for a single result. */
  readonly resultType: typeof JSON_TYPE | typeof GRAPHQL_RESPONSE_TYPE;
  /** Server-sent events: not at all, for subscriptions, or for any operation. */
  readonly events: 'no' | 'also' | 'only';
  readonly multipart: boolean;
  readonly html: boolean;
}

const PLAIN_JSON: Accepted = { resultType: JSON_TYPE, events: 'no', multipart: false, html: false };

/** A client that accepts nothing we write gets `application/json`, as the specification permits. */
export function parseAccept(header: string | undefined): Accepted {
  if (header === undefined || header === '*/*' || header === 'application/json') return PLAIN_JSON;
  const qualities = new Map<string, number>();
  for (const range of header.toLowerCase().split(',')) {
    const [type, ...parameters] = range.split(';').map((part) => part.trim());
    const quality = parameters.find((parameter) => parameter.startsWith('q='));
    qualities.set(type, quality === undefined ? 1 : Number(quality.slice(2)) || 0);
  }
  const [json, graphql, events, html] = [
    'application/json',
    'application/graphql-response+json',
    'text/event-stream',
    'text/html',
  ].map((type) => qualities.get(type) ?? 0);
  return {
    resultType: graphql > 0 && graphql >= json ? GRAPHQL_RESPONSE_TYPE : JSON_TYPE,
    events: events === 0 ? 'no' : events > Math.max(json, graphql) ? 'only' : 'also',
    multipart: qualities.has('multipart/mixed'),
    html: html > 0,
  };
}

export function bodyKindOf(contentType: string | undefined): 'json' | 'multipart' | 'other' {
  if (contentType === 'application/json') return 'json';
  const [type, ...parameters] = (contentType ?? '')
    .toLowerCase()
    .split(';')
    .map((part) => part.trim());
  if (type === 'multipart/form-data') return 'multipart';
  const charset = parameters.find((parameter) => parameter.startsWith('charset='));
  const isUtf8 = charset === undefined || /^charset="?utf-?8"?$/.test(charset);
  return type === 'application/json' && isUtf8 ? 'json' : 'other';
}

export function notJson(): RequestError {
  return unsupportedMediaType('Send JSON in UTF-8, with "Content-Type: application/json".');
}

export function unsupportedMediaType(message: string): RequestError {
  return new RequestError(415, 'UNSUPPORTED_MEDIA_TYPE', message);
}
