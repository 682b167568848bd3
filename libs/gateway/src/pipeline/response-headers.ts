import type { GatewayRequest } from '../core/index.js';
import type { SubgraphCalls } from '../subgraphs/index.js';

export type ResponseHeaders = Record<string, string | string[]>;

/** Adds to `headers`. Cookies accumulate; any other header is replaced. */
export function addResponseHeader(
  headers: ResponseHeaders,
  name: string,
  value: string | string[],
): void {
  headers[name] = name === 'set-cookie' ? [headers[name] ?? [], value].flat() : value;
}

/** Adds the headers that are passed back from subgraphs to `request.responseHeaders`. */
export function collectResponseHeaders(
  request: GatewayRequest,
  calls: SubgraphCalls,
  cacheable: boolean,
): void {
  const collected = calls.responseHeaders(cacheable);
  if (collected === undefined) return;
  const headers = (request.responseHeaders ??= {});
  for (const [name, value] of collected) addResponseHeader(headers, name, value);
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
