import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache/raw';
import { within } from '../../../common/src/index.js';
import type { HealthReport } from '../../../console/src/index.js';
import { Registry } from '../../../registry/src/index.js';
import { LiveGraph } from '../schema/index.js';
import { SubgraphEndpoints } from '../subgraphs/index.js';
import { isResponding, judgeHealth } from './health/judge-health.js';
import { Prober, type Probe } from './health/prober.js';
import type { SubgraphReport } from './health/subgraph-watch.js';
import { Outages } from './outages.js';
import { rounded, sumOf, totalsOf } from './recording/counters.js';
import { TrafficExchange } from './traffic-exchange.js';

/** A probe that takes longer is shown the next time. */
const PROBE_WAIT_MS = 300;
const INSTANCES_FRESH_MS = 2_000;
const INSTANCES_WAIT_MS = 1_000;

/** Each subgraph's health. Instances are counted, and addresses probed, only when someone asks. */
@Injectable()
export class HealthView {
  private readonly prober = new Prober();
  /** Shared by all pages that are open. */
  private readonly instances = new LRUCache<string, Promise<Map<string, number> | undefined>>({
    max: 1,
    ttl: INSTANCES_FRESH_MS,
    memoMethod: (federation) =>
      within(INSTANCES_WAIT_MS, this.registry.instances(federation)).catch(() => undefined),
  });

  constructor(
    private readonly exchange: TrafficExchange,
    private readonly graph: LiveGraph,
    private readonly registry: Registry,
    private readonly endpoints: SubgraphEndpoints,
    private readonly outages: Outages,
  ) {}

  async read(): Promise<HealthReport> {
    const { exchange } = this;
    const [{ processes, ...scope }, instances] = await Promise.all([
      exchange.read(async (store) => ({ processes: await exchange.reportsIn(store) })),
      this.instances.memo(exchange.federation),
    ]);
    const reportsByName = new Map<string, SubgraphReport[]>();
    for (const report of processes.flatMap(({ subgraphs }) => subgraphs)) {
      reportsByName.set(report.name, [...(reportsByName.get(report.name) ?? []), report]);
    }
    const names = [...(this.graph.current?.supergraph.subgraphs.keys() ?? [])].sort();
    const subgraphs = await Promise.all(
      names.map(async (name) => {
        const reports = reportsByName.get(name) ?? [];
        const probe = isResponding(reports, scope.now) ? undefined : await this.probe(name);
        const isPublished = this.graph.subgraphSet?.subgraphs.get(name)?.source === 'registry';
        const evidence = {
          reports,
          probe,
          outage: this.outages.outageOf(name),
          instances: isPublished ? instances?.get(name) : undefined,
        };
        return judgeHealth(name, evidence, scope.now);
      }),
    );
    const totals = totalsOf(sumOf(processes.map(({ gateway }) => gateway.minute)));
    const rate = rounded(processes.reduce((sum, { gateway }) => sum + gateway.rate, 0));
    return { ...scope, subgraphs, gateway: { ...totals, rate } };
  }

  private async probe(name: string): Promise<Probe | undefined> {
    const { endpoints, graph, prober } = this;
    const isLocal = graph.current?.supergraph.subgraphs.get(name)?.local;
    if (isLocal || endpoints.replacementFor(name)) return undefined;
    const url = graph.current?.endpoints.get(name);
    if (url === undefined) return { at: Date.now(), failure: 'it has no address' };
    // Behind a proxy, the gateway is not meant to reach it directly.
    if (endpoints.settingsOf(name, url).proxy) return undefined;
    await within(PROBE_WAIT_MS, prober.refresh(url));
    return prober.latest(url);
  }
}
