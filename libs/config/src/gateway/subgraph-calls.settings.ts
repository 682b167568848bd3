import { Setting, duration, flag, integer, map, oneOf, secret, section } from '../reader/index.js';
import { TlsSettings } from '../common/tls.settings.js';

export class CircuitBreakerSettings {
  /** Failed calls in a row after which a subgraph's calls fail at once. 0 turns the breaker off. */
  @Setting(integer(0)) failures = 20;

  /** How long to wait before trying that subgraph again. */
  @Setting(duration()) resetAfter = 1000;
}

/** How subgraphs are called, unless an entry of `RemoteSchemas` says otherwise. */
export class SubgraphCallsSettings {
  /** How long one call may take. */
  @Setting(duration()) timeout = 30_000;

  /** Lookups and delegated calls are split into requests of at most this size. */
  @Setting(integer(1024)) maxRequestBytes = 96_000;

  /** Headers sent with every call. */
  @Setting(map(secret())) headers: Record<string, string> = {};

  /** Equal queries in flight, with equal headers, share one call. */
  @Setting(flag()) deduplicate = false;

  /** For subgraphs reached over TLS. */
  @Setting(section(TlsSettings)) tls?: TlsSettings;

  /** How subscriptions reach a subgraph: by graphql-ws or graphql-sse. */
  @Setting(oneOf('ws', 'sse')) subscriptionProtocol: 'ws' | 'sse' = 'ws';

  /** Stops calling a subgraph that keeps failing. */
  @Setting(section(CircuitBreakerSettings)) circuitBreaker = new CircuitBreakerSettings();
}
