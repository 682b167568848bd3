import { Injectable } from '@nestjs/common';
import type { ServiceStatus } from '../../../../graph/src/index.js';
import { Registry } from '../../../../registry/src/index.js';
import { Capacity, GatewaySettingsHost } from '../../core/index.js';
import { LiveGraph } from '../../schema/index.js';
import { ResultCache, SubgraphEndpoints, type CircuitState } from '../../subgraphs/index.js';
import { GraphTotals } from './graph-totals.js';

/** What is read at each scrape, not counted as it happens. */
export interface Readings {
  /** Undefined while there is no schema. */
  readonly schemaId: string | undefined;
  readonly reloads: number;
  readonly planCache: CacheReading;
  /** Undefined while the cache of results is off. */
  readonly cache: CacheReading | undefined;
  readonly services: readonly ServiceStatus[];
  readonly circuits: ReadonlyMap<string, CircuitState>;
  readonly capacity: Pick<Capacity, 'operations' | 'usedBytes' | 'shed'>;
  /** Undefined for a gateway without Redis. */
  readonly isRedisConnected: boolean | undefined;
}

interface CacheReading {
  readonly hits: number;
  readonly misses: number;
  readonly bytes: number;
}

@Injectable()
export class GatewayReadings {
  private readonly totals: GraphTotals;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly liveGraph: LiveGraph,
    private readonly registry: Registry,
    private readonly cache: ResultCache,
    private readonly endpoints: SubgraphEndpoints,
    private readonly capacity: Capacity,
  ) {
    this.totals = new GraphTotals(liveGraph);
  }

  take(): Readings {
    const { totals, cache, endpoints } = this;
    const { current, status } = this.liveGraph;
    const urls = [...(current?.endpoints ?? [])];
    return {
      schemaId: current?.id,
      reloads: totals.reloads,
      cache: cache.counts && { ...cache.counts, bytes: cache.memoryBytes },
      planCache: {
        hits: totals.planCache('hits'),
        misses: totals.planCache('misses'),
        bytes: current?.planner.stats.bytes ?? 0,
      },
      services: status.services,
      circuits: new Map(urls.map(([name, url]) => [name, endpoints.circuitOf(name, url)])),
      capacity: this.capacity,
      isRedisConnected: this.settings.current.redis
        ? this.registry.state.status === 'connected'
        : undefined,
    };
  }
}
