import { Counter, Gauge, Histogram, Registry, type Aggregator } from 'prom-client';
import type { ServiceState, ServiceStatus } from '../../../../graph/src/index.js';

const PREFIX = 'nest_federation_';
const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
const STATES: readonly ServiceState[] = ['live', 'set-aside', 'missing'];
const CALL_OUTCOMES = ['success', 'error', 'failed', 'cancelled'] as const;

export type CallOutcome = (typeof CALL_OUTCOMES)[number];

/** What is read at each scrape, not counted as it happens. */
export interface Readings {
  readonly isReady: boolean;
  readonly reloads: number;
  readonly planCache: { readonly hits: number; readonly misses: number; readonly bytes: number };
  /** Undefined while the cache of results is off. */
  readonly cache: { readonly hits: number; readonly misses: number } | undefined;
  readonly services: readonly ServiceStatus[];
  /** Undefined for a gateway without Redis. */
  readonly isRedisConnected: boolean | undefined;
}

/** One gateway's metrics, in a registry of their own so that the app's are left alone. */
export class Instruments {
  private readonly registry = new Registry();
  private readonly calledSubgraphs = new Set<string>();

  readonly operations = this.counter('operations_total', 'Finished operations.', [
    'type',
    'transport',
    'outcome',
  ]);
  readonly durations = this.histogram(
    'operation_duration_seconds',
    'Time to respond to a query or mutation.',
    ['type'],
  );
  readonly errors = this.counter('errors_total', 'Errors sent to clients.', ['code']);
  readonly subscriptions = this.gauge('subscriptions_open', 'Open subscriptions.');

  private readonly calls = this.counter('subgraph_requests_total', 'Calls to subgraphs.', [
    'subgraph',
    'outcome',
  ]);
  private readonly callDurations = this.histogram(
    'subgraph_request_duration_seconds',
    'Time that a subgraph call took.',
    ['subgraph'],
  );
  private readonly states = this.gauge(
    'subgraph_state',
    '1 for the state a subgraph is in.',
    ['subgraph', 'state'],
    'first',
  );
  private readonly setAside = this.gauge(
    'subgraphs_set_aside',
    'Subgraphs that are set aside.',
    [],
    'first',
  );
  private readonly hits = this.counter('plan_cache_hits_total', 'Documents found in the cache.');
  private readonly misses = this.counter('plan_cache_misses_total', 'Documents read anew.');
  private readonly bytes = this.gauge('plan_cache_bytes', 'Estimated size of the plan cache.');
  private readonly reloads = this.counter(
    'schema_reloads_total',
    'Schemas after the first.',
    [],
    'max',
  );
  private readonly ready = this.gauge('ready', '1 once a schema is being served.', [], 'min');
  private cache: { hits: Counter; misses: Counter } | undefined;
  private redis: Gauge | undefined;

  get contentType(): string {
    return this.registry.contentType;
  }

  countCall(subgraph: string, outcome: CallOutcome, seconds: number): void {
    this.calledSubgraphs.add(subgraph);
    this.calls.inc({ subgraph, outcome });
    this.callDurations.observe({ subgraph }, seconds);
  }

  /** Takes in the readings, and gives the registry to print. */
  read({ isReady, reloads, planCache, cache, services, isRedisConnected }: Readings): Registry {
    this.ready.set(Number(isReady));
    setTotal(this.reloads, reloads);
    setTotal(this.hits, planCache.hits);
    setTotal(this.misses, planCache.misses);
    this.bytes.set(planCache.bytes);
    this.readServices(services);
    if (cache) {
      this.cache ??= {
        hits: this.counter('cache_hits_total', 'Results served from the cache.'),
        misses: this.counter('cache_misses_total', 'Cacheable results that were fetched.'),
      };
      setTotal(this.cache.hits, cache.hits);
      setTotal(this.cache.misses, cache.misses);
    }
    if (isRedisConnected !== undefined) {
      this.redis ??= this.gauge('redis_connected', '1 while Redis is connected.', [], 'min');
      this.redis.set(Number(isRedisConnected));
    }
    return this.registry;
  }

  private readServices(services: readonly ServiceStatus[]): void {
    this.setAside.set(services.filter(({ state }) => state === 'set-aside').length);
    this.states.reset();
    for (const { name: subgraph, state: current } of services) {
      for (const state of STATES) this.states.set({ subgraph, state }, Number(state === current));
    }
    // Services come and go for as long as the gateway runs, and their series go with them.
    for (const subgraph of this.calledSubgraphs) {
      if (services.some(({ name }) => name === subgraph)) continue;
      this.calledSubgraphs.delete(subgraph);
      this.callDurations.remove({ subgraph });
      for (const outcome of CALL_OUTCOMES) this.calls.remove({ subgraph, outcome });
    }
  }

  /** `aggregator` says how the figures of several workers become one. */
  private counter(
    name: string,
    help: string,
    labelNames: string[] = [],
    aggregator: Aggregator = 'sum',
  ): Counter {
    return new Counter({
      name: PREFIX + name,
      help,
      labelNames,
      aggregator,
      registers: [this.registry],
    });
  }

  private gauge(
    name: string,
    help: string,
    labelNames: string[] = [],
    aggregator: Aggregator = 'sum',
  ): Gauge {
    return new Gauge({
      name: PREFIX + name,
      help,
      labelNames,
      aggregator,
      registers: [this.registry],
    });
  }

  private histogram(name: string, help: string, labelNames: string[]): Histogram {
    const registers = [this.registry];
    return new Histogram({ name: PREFIX + name, help, labelNames, registers, buckets: SECONDS });
  }
}

function setTotal(counter: Counter, total: number): void {
  counter.reset();
  counter.inc(total);
}
