import {
  Setting,
  duration,
  flag,
  fraction,
  integer,
  map,
  oneOf,
  secret,
  section,
  url,
} from '../reader/index.js';
import { TlsSettings } from '../common/tls.settings.js';

export class CircuitBreakerSettings {
  /** Failed calls in a row after which a subgraph's calls fail at once. 0 turns the breaker off. */
  @Setting(integer(0)) failures = 20;

  /** How long to wait before trying that subgraph again. */
  @Setting(duration()) resetAfter = 1000;
}

export class RetrySettings {
  /** How often a failed query is sent again. Mutations never are. */
  @Setting(integer(0, 10)) maxRetries = 0;

  /** The longest pause before the first retry. It doubles for each further one. */
  @Setting(duration()) delay = 100;

  /** The longest pause of all. A call whose `Retry-After` asks for more is not retried. */
  @Setting(duration()) maxDelay = 5000;

  /** Retries that each successful call earns for its subgraph. */
  @Setting(fraction()) budgetRatio = 0.1;

  /** Retries a second that a subgraph gets even if no call succeeds. */
  @Setting(integer(0)) budgetPerSecond = 2;
}

/** How subgraphs are called, unless an entry of `RemoteSchemas` says otherwise. */
export class SubgraphCallsSettings {
  /** How long one call may take. */
  @Setting(duration()) timeout = 30_000;

  /** Lookups and delegated calls are split into requests of at most this size. */
  @Setting(integer(256)) maxRequestBytes = 96_000;

  /** Calls in flight to one subgraph. By default, up to half of `Limits.MaxConcurrentRequests`. */
  @Setting(integer()) maxConcurrent?: number;

  /** Sends a query again if its subgraph cannot be reached or is busy. */
  @Setting(section(RetrySettings)) retry = new RetrySettings();

  /** An older connection is not used again, so that a change in DNS is noticed. */
  @Setting(duration()) maxConnectionAge = 60_000;

  /** The HTTP proxy that calls and subscriptions go through. */
  @Setting(url()) proxy?: string;

  /** Headers sent with every call. */
  @Setting(map(secret())) headers: Record<string, string> = {};

  /** Equal queries in flight, with equal headers, share one call. */
  @Setting(flag()) deduplicate = false;

  /** For subgraphs reached over TLS. */
  @Setting(section(TlsSettings)) tls?: TlsSettings;

  /** How subscriptions reach a subgraph: by graphql-ws, subscriptions-transport-ws or graphql-sse. `ws` falls back to `legacy-ws` by itself. */
  @Setting(oneOf('ws', 'legacy-ws', 'sse')) subscriptionProtocol: 'ws' | 'legacy-ws' | 'sse' = 'ws';

  /** Stops calling a subgraph that keeps failing. */
  @Setting(section(CircuitBreakerSettings)) circuitBreaker = new CircuitBreakerSettings();
}
