import type { GatewayRequest, Outcome } from '../core/index.js';
import { addResponseHeader, type ResponseHeaders } from '../pipeline/index.js';

/** The operations of a batch are charged in any order, so the last one's figure may not be true. */
const STRICTEST = new Map([
  ['ratelimit-remaining', Math.min],
  ['ratelimit-reset', Math.max],
  ['retry-after', Math.max],
]);

export function headersOfBatch(requests: readonly GatewayRequest[]): ResponseHeaders {
  const headers: ResponseHeaders = {};
  for (const { responseHeaders = {} } of requests) {
    for (const [name, value] of Object.entries(responseHeaders)) {
      const figure = STRICTEST.get(name)?.(Number(headers[name]), Number(value));
      addResponseHeader(headers, name, Number.isFinite(figure) ? String(figure) : value);
    }
  }
  return headers;
}

/**
 * Each operation's errors are in its own entry. But clients back off by the status, and where a
 * budget let nothing run they can safely send the whole batch again.
 */
export function statusOfBatch(
  requests: readonly GatewayRequest[],
  outcomes: readonly Outcome[],
): number {
  const isOverBudget = (outcome: Outcome, index: number): boolean =>
    outcome.kind === 'requestError' && outcome.status === 429 && requests[index].cost !== undefined;
  return outcomes.every(isOverBudget) ? 429 : 200;
}
