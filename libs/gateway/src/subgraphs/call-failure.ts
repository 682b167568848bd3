import { SubgraphFailure } from '../../../executor/src/index.js';
import { NO_MEMORY } from '../core/index.js';

const DESCRIPTIONS = {
  SUBGRAPH_UNAVAILABLE: 'could not be reached',
  SUBGRAPH_TIMEOUT: 'did not respond in time',
  SUBGRAPH_HTTP_ERROR: 'responded with an HTTP error',
  SUBGRAPH_INVALID_RESPONSE: 'sent a response that is not valid GraphQL',
  SUBGRAPH_REPLY_TOO_LARGE: 'sent a response that is too large',
  SUBGRAPH_CIRCUIT_OPEN: 'keeps failing and was not called',
  SUBGRAPH_BUSY: 'has too many calls in progress and was not called',
  SUBGRAPH_REQUEST_INVALID: 'could not be sent this request',
  SUBGRAPH_CONNECTION_LOST: 'was lost during the subscription',
  SUBGRAPH_REFUSED: 'refused the connection',
  REQUEST_CANCELLED: 'was not awaited, as the request was cancelled',
} as const;

export type FailureCode = keyof typeof DESCRIPTIONS;

/** The message is for clients and says nothing but the kind of failure; `detail` is for the log. */
export function callFailure(
  code: FailureCode,
  subgraph: string,
  detail?: unknown,
): SubgraphFailure {
  return new SubgraphFailure(code, `Subgraph "${subgraph}" ${DESCRIPTIONS[code]}.`, {
    cause: detail,
  });
}

/** An error status with no GraphQL response. */
export class HttpStatusFailure extends SubgraphFailure {
  constructor(
    subgraph: string,
    readonly status: number,
    detail: string,
  ) {
    const { code, message } = callFailure('SUBGRAPH_HTTP_ERROR', subgraph);
    super(code, message, { cause: detail });
  }
}

export function responseTooLarge(subgraph: string, maxBytes: number): SubgraphFailure {
  const detail = `it passed Limits.MaxReplyBytes, which is ${maxBytes}`;
  return callFailure('SUBGRAPH_REPLY_TOO_LARGE', subgraph, detail);
}

export function noMemory(need: string): SubgraphFailure {
  const cause = `${need} would pass Limits.MaxInFlightBytes`;
  return new SubgraphFailure('LIMIT_EXCEEDED', NO_MEMORY, { cause });
}

export function timedOut(subgraph: string, timeout: number): SubgraphFailure {
  return callFailure('SUBGRAPH_TIMEOUT', subgraph, `no whole response within ${timeout} ms`);
}

export function noAddress(subgraph: string): SubgraphFailure {
  const detail = 'it has no address: publish it with a Url, or give one in RemoteSchemas';
  return callFailure('SUBGRAPH_UNAVAILABLE', subgraph, detail);
}
