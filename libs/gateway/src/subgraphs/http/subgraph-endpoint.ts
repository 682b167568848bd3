import { SubgraphFailure } from '../../../../executor/src/index.js';
import { callFailure } from '../call-failure.js';
import type { CallSettings } from './call-settings.js';
import { CircuitBreaker } from './circuit-breaker.js';
import { ConnectionPool } from './connection-pool.js';
import { HttpExchange, type ExchangeTarget } from './http-exchange.js';
import { headerOf, inflateResponse, parseResponse, type HttpResponse } from './http-response.js';
import type { HeaderLines } from './request-headers.js';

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
}

export interface Cancellable {
  cancel(): void;
}

export interface PostObserver {
  onSent(exchange: Cancellable): void;
  onResponse?(headers: readonly Buffer[], response: HttpResponse): void;
}

const JSON_HEADERS = ['content-type', 'application/json'];
const ACCEPT_HEADERS = [
  ...['accept', 'application/graphql-response+json, application/json'],
  ...['accept-encoding', 'gzip, br'],
];
const SIGNS_OF_OUTAGE = new Set(['SUBGRAPH_UNAVAILABLE', 'SUBGRAPH_TIMEOUT']);

export function jsonBody(content: string): RequestBody {
  return { content, headers: JSON_HEADERS };
}

/** One subgraph at one address, under one version of the settings. */
export class SubgraphEndpoint implements ExchangeTarget {
  readonly pool: ConnectionPool;
  private readonly path: string;
  private readonly breaker: CircuitBreaker;

  constructor(
    readonly name: string,
    readonly url: string,
    readonly settings: CallSettings,
  ) {
    const { origin, pathname, search } = new URL(url);
    this.path = pathname + search;
    this.pool = new ConnectionPool(origin, settings.tls);
    this.breaker = new CircuitBreaker(settings.circuitBreaker);
  }

  /** Resolves to the parsed response, or rejects with a `SubgraphFailure`. Follows no redirect. */
  async post(options: PostOptions, observer?: PostObserver): Promise<unknown> {
    if (!this.breaker.admits()) throw callFailure('SUBGRAPH_CIRCUIT_OPEN', this.name);
    let response: HttpResponse | undefined;
    try {
      const exchange = this.send(options);
      observer?.onSent(exchange);
      response = await exchange.response;
      const encoding = headerOf(response.headers, 'content-encoding');
      if (encoding) {
        response = await inflateResponse(
          this.name,
          response,
          encoding,
          this.settings.maxReplyBytes,
        );
      }
      const parsed = parseResponse(this.name, response, options.exactNumbers);
      this.breaker.recordSuccess();
      observer?.onResponse?.(response.headers, response);
      return parsed;
    } catch (failure) {
      const silent = failure instanceof SubgraphFailure && SIGNS_OF_OUTAGE.has(failure.code);
      if (silent || (response && response.status >= 500)) this.breaker.recordFailure();
      else if (response) this.breaker.recordSuccess();
      throw failure;
    }
  }

  private send({ headers, body, repeatable }: PostOptions): HttpExchange {
    const message = {
      method: 'POST',
      path: this.path,
      headers: [...body.headers, ...ACCEPT_HEADERS, ...headers],
      // undici takes any async iterable, though its types name only streams.
      body: body.content as string,
    };
    return new HttpExchange(this, message, repeatable && typeof body.content === 'string');
  }
}
