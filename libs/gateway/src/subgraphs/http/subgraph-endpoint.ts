import { SubgraphFailure } from '../../../../executor/src/index.js';
import type {
  Capacity,
  GatewayRequest,
  MemoryAccount,
  ObservedCall,
  Observers,
} from '../../core/index.js';
import type { Bulkhead } from '../bulkhead.js';
import { callFailure, noMemory } from '../call-failure.js';
import { Pause, type Cancellable } from '../pause.js';
import type { CallSettings } from './call-settings.js';
import { CircuitBreaker } from './circuit-breaker.js';
import { ConnectionPool } from './connection-pool.js';
import { HttpExchange, type ExchangeTarget } from './http-exchange.js';
import { headerOf, inflateResponse, parseResponse, type HttpResponse } from './http-response.js';
import type { HeaderLines } from './request-headers.js';
import { RetryPolicy } from './retry-policy.js';
import { Route } from './route.js';

/** What is posted, with the headers that describe it. */
export interface RequestBody {
  readonly content: string | AsyncIterable<Buffer>;
  readonly headers: HeaderLines;
}

export interface PostOptions {
  readonly headers: HeaderLines;
  readonly body: RequestBody;
  /** Whether sending it twice does no harm. */
  readonly repeatable: boolean;
  readonly exactNumbers: boolean;
  /** The operation that it is for. The gateway's own calls have none, and need no slot. */
  readonly request?: GatewayRequest;
}

export type { Cancellable };

export interface PostObserver {
  /** Told of each attempt, and of each wait before one. */
  onSent(step: Cancellable): void;
  /** It gets the response to a call that another began earlier. */
  onJoined?(): void;
  onResponse?(headers: readonly Buffer[], response: HttpResponse): void;
}

const JSON_HEADERS = ['content-type', 'application/json'];
const ACCEPT_HEADERS = [
  ...['accept', 'application/graphql-response+json, application/json'],
  ...['accept-encoding', 'gzip, br'],
];
const SIGNS_OF_OUTAGE = new Set(['SUBGRAPH_UNAVAILABLE', 'SUBGRAPH_TIMEOUT']);
const TRY_LATER_STATUSES = new Set([429, 502, 503, 504]);
/** Its connection, with a parser and buffers. */
const CALL_BYTES = 16 * 1024;

export function jsonBody(content: string): RequestBody {
  return { content, headers: JSON_HEADERS };
}

/** One subgraph at one address, under one version of the settings. */
export class SubgraphEndpoint implements ExchangeTarget {
  readonly pool: ConnectionPool;
  private readonly route: Route;
  readonly breaker: CircuitBreaker;
  private readonly retries: RetryPolicy | undefined;

  constructor(
    readonly name: string,
    readonly url: string,
    readonly settings: CallSettings,
    readonly bulkhead: Bulkhead,
    private readonly capacity: Capacity,
    private readonly observers: Observers | undefined,
  ) {
    this.route = new Route(url, settings);
    this.pool = new ConnectionPool(this.route, settings.maxConnectionAge);
    this.breaker = new CircuitBreaker(settings.circuitBreaker);
    this.retries = settings.retry.maxRetries > 0 ? new RetryPolicy(settings.retry) : undefined;
  }

  /** Resolves to the parsed response, or rejects with a `SubgraphFailure`. Follows no redirect. */
  post(options: PostOptions, observer?: PostObserver): Promise<unknown> {
    const observed = options.request && this.observers?.beginCall(this.name, options.request);
    const response = this.attempt(options, observer, observed);
    return observed ? observed.follow(response) : response;
  }

  private async attempt(
    options: PostOptions,
    observer?: PostObserver,
    observed?: ObservedCall,
  ): Promise<unknown> {
    if (!this.breaker.admits()) throw callFailure('SUBGRAPH_CIRCUIT_OPEN', this.name);
    const { request } = options;
    const { timeout, maxReplyBytes } = this.settings;
    const startedAt = performance.now();
    const wait = request && this.bulkhead.enter(request, timeout, (it) => observer?.onSent(it));
    if (wait) await wait;
    let now = wait ? performance.now() : startedAt;

    const memory = this.capacity.open();
    try {
      if (!memory.take(CALL_BYTES + bodyBytes(options.body))) throw noMemory('its request');
      for (let retry = 1; ; retry++, now = performance.now()) {
        let response: HttpResponse | undefined;
        let parsed: unknown;
        let failure: Error | undefined;
        try {
          const exchange = this.send(options, memory, timeout - (now - startedAt), now);
          observer?.onSent(exchange);
          response = await exchange.response;
          const encoding = headerOf(response.headers, 'content-encoding');
          if (encoding) {
            response = await inflateResponse(this.name, response, encoding, maxReplyBytes, memory);
          }
          // What is parsed lives as long as the operation, and so longer than the call.
          if (!(request?.memory ?? memory).takeJson(response.body)) throw noMemory('its response');
          parsed = parseResponse(this.name, response, options.exactNumbers);
        } catch (error) {
          failure = error as Error;
        }
        this.record(response, failure);
        observed?.noteAttempt(response?.status);

        if (this.retries && isRepeatable(options) && isTransient(response, failure)) {
          const timeLeft = timeout - (performance.now() - startedAt);
          if (await this.pauseForRetry(retry, timeLeft, response, observer)) continue;
        }
        if (failure) throw failure;
        if (response) observer?.onResponse?.(response.headers, response);
        return parsed;
      }
    } finally {
      memory.close();
      if (request) this.bulkhead.leave(request);
    }
  }

  private record(response: HttpResponse | undefined, failure: Error | undefined): void {
    const status = response?.status ?? 0;
    if (failure && (status >= 500 || SIGNS_OF_OUTAGE.has(codeOf(failure)))) {
      this.breaker.recordFailure();
    } else if (response) {
      this.breaker.recordSuccess();
      if (!failure && status < 300) this.retries?.recordSuccess();
    }
  }

  /** False if there is to be no retry. */
  private async pauseForRetry(
    retry: number,
    timeLeft: number,
    response: HttpResponse | undefined,
    observer: PostObserver | undefined,
  ): Promise<boolean> {
    if (this.breaker.isOpen()) return false;
    const retryAfter = response && headerOf(response.headers, 'retry-after');
    const ms = this.retries?.pauseBefore(retry, timeLeft, retryAfter);
    if (ms === undefined) return false;
    const pause = new Pause(this.name, ms);
    observer?.onSent(pause);
    await pause.over;
    return !this.breaker.isOpen();
  }

  private send(
    options: PostOptions,
    memory: MemoryAccount,
    timeLeft: number,
    now: number,
  ): HttpExchange {
    const { headers, body } = options;
    const message = {
      method: 'POST',
      path: this.route.path,
      headers: this.route.withDefaults([...body.headers, ...ACCEPT_HEADERS, ...headers]),
      // undici takes any async iterable, though its types name only streams.
      body: body.content as string,
    };
    const ms = Math.max(Math.ceil(timeLeft), 1);
    return new HttpExchange(this, message, isRepeatable(options), memory, ms, now);
  }
}

function isRepeatable({ repeatable, body }: PostOptions): boolean {
  return repeatable && typeof body.content === 'string';
}

/** A 500 with a GraphQL body is the subgraph's considered response, and would only come again. */
function isTransient(response: HttpResponse | undefined, failure: Error | undefined): boolean {
  if (!response) return codeOf(failure) === 'SUBGRAPH_UNAVAILABLE';
  if (TRY_LATER_STATUSES.has(response.status)) return true;
  return response.status === 500 && codeOf(failure) === 'SUBGRAPH_HTTP_ERROR';
}

function codeOf(failure: Error | undefined): string {
  return failure instanceof SubgraphFailure ? failure.code : '';
}

/** The text, and its copy on the way out. */
function bodyBytes({ content }: RequestBody): number {
  return typeof content === 'string' ? content.length * 2 : 0;
}
