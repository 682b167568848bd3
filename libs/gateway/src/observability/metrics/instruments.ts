import { getHeapStatistics } from 'node:v8';
import { Counter, Gauge, Histogram, Registry, type Aggregator } from 'prom-client';
import type { ServiceState, ServiceStatus } from '../../../../graph/src/index.js';
import { heapLimit, type CallOutcome } from '../../core/index.js';
import type { CircuitState } from '../../subgraphs/index.js';
import { EventLoopMonitor } from './event-loop.js';
import type { Readings } from './gateway-readings.js';

const PREFIX = 'nest_federation_';
const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
const COSTS = [1, 3, 10, 30, 100, 300, 1000, 3000, 10_000, 30_000, 100_000];
const STATES: readonly ServiceState[] = ['live', 'set-aside', 'missing'];
const CIRCUIT_STATES: readonly CircuitState[] = ['closed', 'open', 'half-open'];
const CALL_OUTCOMES: readonly CallOutcome[] = ['success', 'error', 'failed', 'cancelled'];

/** One gateway's metrics, in a registry of their own so that the app's are left alone. */
export class Instruments {
  readonly eventLoop = new EventLoopMonitor();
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
  private readonly schema = this.gauge(
    'schema_info',
    '1 for the schema being served.',
    ['id'],
    'max',
  );
  private readonly circuits = this.gauge(
    'subgraph_circuit_state',
    "1 for the state of a subgraph's circuit breaker.",
    ['subgraph', 'state'],
    'max',
  );
  private readonly inFlight = this.gauge('operations_in_flight', 'Operations in progress.');
  private readonly inFlightBytes = this.gauge(
    'in_flight_bytes',
    'Estimated memory of the work in progress.',
  );
  private readonly shed = this.counter('shed_total', 'Work refused for want of room.', ['limit']);
  private readonly heapUsed = this.nodeGauge('heap_size_used_bytes', 'Heap in use.', 'sum');
  private readonly heapMax = this.nodeGauge(
    'heap_size_limit_bytes',
    'Heap that may be used.',
    'sum',
  );
  private readonly lagP99 = this.nodeGauge(
    'eventloop_lag_p99_seconds',
    "The event loop's recent delay, at the 99th percentile.",
    'max',
  );
  private readonly lagMax = this.nodeGauge(
    'eventloop_lag_max_seconds',
    "The event loop's longest recent delay.",
    'max',
  );
  private costs: Histogram | undefined;
  private cache: { hits: Counter; misses: Counter; bytes: Gauge } | undefined;
  private redis: Gauge | undefined;

  get contentType(): string {
    return this.registry.contentType;
  }

  countCall(subgraph: string, outcome: CallOutcome, seconds: number): void {
    this.calledSubgraphs.add(subgraph);
    this.calls.inc({ subgraph, outcome });
    this.callDurations.observe({ subgraph }, seconds);
  }

  countCost(cost: number): void {
    this.costs ??= this.histogram('operation_cost', 'Estimated cost of an operation.', [], COSTS);
    // An estimate may overflow, and prom-client takes only finite numbers.
    this.costs.observe(Math.min(cost, Number.MAX_SAFE_INTEGER));
  }

  /** Takes in the readings, and gives the registry to print. */
  read(readings: Readings): Registry {
    const { schemaId, reloads, planCache, cache, services, isRedisConnected } = readings;
    this.ready.set(Number(schemaId !== undefined));
    this.schema.reset();
    if (schemaId !== undefined) this.schema.set({ id: schemaId }, 1);
    setTotal(this.reloads, reloads);
    setTotal(this.hits, planCache.hits);
    setTotal(this.misses, planCache.misses);
    this.bytes.set(planCache.bytes);
    this.readServices(services);
    this.readCircuits(readings.circuits);
    this.readLoad(readings.capacity);
    if (cache) {
      this.cache ??= {
        hits: this.counter('cache_hits_total', 'Results served from the cache.'),
        misses: this.counter('cache_misses_total', 'Cacheable results that were fetched.'),
        bytes: this.gauge('cache_bytes', 'Size of the cached results in memory.'),
      };
      setTotal(this.cache.hits, cache.hits);
      setTotal(this.cache.misses, cache.misses);
      this.cache.bytes.set(cache.bytes);
    }
    if (isRedisConnected !== undefined) {
      this.redis ??= this.gauge('redis_connected', '1 while Redis is connected.', [], 'min');
      this.redis.set(Number(isRedisConnected));
    }
    return this.registry;
  }

  private readLoad({ operations, usedBytes, shed }: Readings['capacity']): void {
    this.inFlight.set(operations);
    this.inFlightBytes.set(usedBytes);
    this.shed.reset();
    for (const [limit, count] of Object.entries(shed)) this.shed.inc({ limit }, count);
    this.heapUsed.set(getHeapStatistics().used_heap_size);
    this.heapMax.set(heapLimit());
    const { p99, max } = this.eventLoop.read();
    this.lagP99.set(p99);
    this.lagMax.set(max);
  }

  private readCircuits(circuits: Readings['circuits']): void {
    this.circuits.reset();
    for (const [subgraph, current] of circuits) {
      for (const state of CIRCUIT_STATES) {
        this.circuits.set({ subgraph, state }, Number(state === current));
      }
    }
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

  /** Named as by prom-client's default metrics, which common dashboards read. */
  private nodeGauge(name: string, help: string, aggregator: Aggregator): Gauge {
    return new Gauge({ name: `nodejs_${name}`, help, aggregator, registers: [this.registry] });
  }

  private histogram(
    name: string,
    help: string,
    labelNames: string[],
    buckets = SECONDS,
  ): Histogram {
    const registers = [this.registry];
    return new Histogram({ name: PREFIX + name, help, labelNames, registers, buckets });
  }
}

function setTotal(counter: Counter, total: number): void {
  counter.reset();
  counter.inc(total);
}
