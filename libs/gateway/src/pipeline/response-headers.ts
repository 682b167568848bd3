import type { SubgraphCalls } from '../transport/index.js';
import type { GatewayRequest } from './gateway-request.js';

export type ResponseHeaders = Record<string, string | string[]>;

/** Adds to `headers`. Cookies accumulate; any other header is replaced. */
export function addResponseHeader(
  headers: ResponseHeaders,
  name: string,
  value: string | string[],
): void {
  headers[name] = name === 'set-cookie' ? [headers[name] ?? [], value].flat() : value;
}

/** Moves what the subgraphs' replies leave for the client onto the request. */
export function collectResponseHeaders(
  request: GatewayRequest,
  calls: SubgraphCalls,
  cacheable: boolean,
): void {
  const collected = calls.responseHeaders(cacheable);
  if (collected === undefined) return;
  const headers = (request.responseHeaders ??= {});
  for (const [name, value] of collected) {
    const mustBePrivate = name === 'cache-control' && dependsOnCaller(request);
    addResponseHeader(headers, name, mustBePrivate ? forCallerOnly(String(value)) : value);
  }
}

/** Has the headers in place by the first part, which is when they are written. */
export async function* deferWithHeaders<Part>(
  request: GatewayRequest,
  calls: SubgraphCalls,
  parts: AsyncGenerator<Part>,
): AsyncGenerator<Part> {
  let isFirst = true;
  for await (const part of parts) {
    if (isFirst) collectResponseHeaders(request, calls, false);
    isFirst = false;
    yield part;
  }
}

/** A subgraph that calls its reply public cannot know that the gateway tailored the answer. */
function dependsOnCaller({ access, profile, claims, contextData }: GatewayRequest): boolean {
  return (access ?? profile ?? claims ?? contextData) !== undefined;
}

function forCallerOnly(cacheControl: string): string {
  if (/private|no-store/.test(cacheControl)) return cacheControl;
  const kept = cacheControl.split(/,\s*/).filter((part) => !/^(public|s-maxage)/.test(part));
  return ['private', ...kept].join(', ');
}
