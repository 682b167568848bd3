import type { DeferFormat } from '../../../executor/src/index.js';
import { RequestError } from '../core/index.js';

export const JSON_TYPE = 'application/json; charset=utf-8';
export const GRAPHQL_RESPONSE_TYPE = 'application/graphql-response+json; charset=utf-8';

/** What a client's Accept header allows. */
export interface Accepted {
  /** The type for a single result. */
  readonly resultType: typeof JSON_TYPE | typeof GRAPHQL_RESPONSE_TYPE;
  /** Server-sent events: not at all, for subscriptions, or for any operation. */
  readonly events: 'no' | 'also' | 'only';
  /** Whether it prefers Apollo's multipart protocol for subscriptions. */
  readonly multipartEvents: boolean;
  /** The format for `@defer`, if it takes a response in parts. */
  readonly deferFormat: DeferFormat | undefined;
  readonly html: boolean;
}

interface MediaRange {
  readonly type: string;
  readonly quality: number;
  /** Parameters such as `deferspec=20220824`. */
  readonly specs: readonly string[];
}

const PLAIN_JSON: Accepted = {
  resultType: JSON_TYPE,
  events: 'no',
  multipartEvents: false,
  deferFormat: undefined,
  html: false,
};

const DEFER_FORMATS = new Map<string, DeferFormat>([
  ['deferspec=20220824', '20220824'],
  // HotChocolate's name for the same format.
  ['incrementalspec=v0.1', '20220824'],
  ['incrementalspec=v0.2', 'v0.2'],
]);

/** A client that accepts nothing we write gets `application/json`, as the specification permits. */
export function parseAccept(header: string | undefined): Accepted {
  if (header === undefined || header === '*/*' || header === 'application/json') return PLAIN_JSON;
  const ranges = rangesIn(header);
  const [json, graphql, sse, html] = [
    'application/json',
    'application/graphql-response+json',
    'text/event-stream',
    'text/html',
  ].map((type) => ranges.find((range) => range.type === type)?.quality ?? 0);
  const multipart = ranges.filter(({ type }) => type === 'multipart/mixed');
  const multipartEvents = multipart.some(
    ({ specs, quality }) => specs.includes('subscriptionspec=1.0') && quality > sse,
  );
  const events =
    sse === 0 || multipartEvents ? 'no' : sse > Math.max(json, graphql) ? 'only' : 'also';
  return {
    resultType: graphql > 0 && graphql >= json ? GRAPHQL_RESPONSE_TYPE : JSON_TYPE,
    events,
    multipartEvents,
    deferFormat: events === 'only' ? undefined : deferFormatOf(multipart),
    html: html > 0,
  };
}

/** The acceptable ranges, best first. Of equal ones, those that name a format come first. */
function rangesIn(header: string): MediaRange[] {
  const ranges = header
    .toLowerCase()
    .replace(/[\s"]/g, '')
    .split(',')
    .map((range): MediaRange => {
      const [type, ...parameters] = range.split(';');
      const quality = parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? 1;
      const specs = parameters.filter((parameter) => parameter.includes('spec='));
      return { type, quality: Number(quality), specs };
    });
  const isBare = ({ specs }: MediaRange): number => Number(specs.length === 0);
  return ranges
    .filter(({ quality }) => quality > 0)
    .sort((a, b) => b.quality - a.quality || isBare(a) - isBare(b));
}

function deferFormatOf(multipart: readonly MediaRange[]): DeferFormat | undefined {
  return multipart.flatMap(({ specs }): DeferFormat[] =>
    specs.length === 0 ? ['20220824'] : specs.flatMap((spec) => DEFER_FORMATS.get(spec) ?? []),
  )[0];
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
