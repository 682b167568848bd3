import { isJsonObject } from '../json-values.js';
import type { GatewayRequest } from '../request/gateway-request.js';

/** `error`: a response with errors. `failed`: no usable response. */
export type CallOutcome = 'success' | 'error' | 'failed' | 'cancelled';

export interface CallListener {
  /** For a call that was meant for the subgraph itself: not one served by the cache or a plugin. */
  onCallEnd(call: ObservedCall): void;
}

/** One call to a subgraph, with its retries. */
export class ObservedCall {
  outcome: CallOutcome = 'success';
  ms = 0;
  /** The last attempt's HTTP status, or 0 if it has none. */
  status = 0;
  /** 0 if nothing was sent over HTTP. */
  attempts = 0;
  /** The executor writes into it afterwards, so an observer must not keep it. */
  response: unknown;
  failure: unknown;
  private readonly startedAt = performance.now();

  constructor(
    private readonly observer: CallListener,
    readonly subgraph: string,
    private readonly request: GatewayRequest,
  ) {}

  noteAttempt(status = 0): void {
    this.attempts += 1;
    this.status = status;
  }

  /** Gives `response` itself, so that its caller waits no longer for being observed. */
  follow(response: Promise<unknown>): Promise<unknown> {
    response.then(
      (parsed) => {
        this.response = parsed;
        this.end(isErrorResponse(parsed) ? 'error' : 'success');
      },
      (failure: unknown) => {
        this.failure = failure;
        this.end(this.request.cancelled ? 'cancelled' : 'failed');
      },
    );
    return response;
  }

  private end(outcome: CallOutcome): void {
    this.outcome = outcome;
    this.ms = performance.now() - this.startedAt;
    this.observer.onCallEnd(this);
  }
}

/** Whether a subgraph's response has errors, or is no GraphQL result at all. */
export function isErrorResponse(response: unknown): boolean {
  if (!isJsonObject(response) || !('data' in response)) return true;
  return Array.isArray(response.errors) && response.errors.length > 0;
}
