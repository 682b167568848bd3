import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { Injectable } from '@nestjs/common';
import { SubgraphFailure } from '../../../executor/src/index.js';
import type { SubgraphStates } from '../../../graph/src/index.js';
import { TrafficTable, type Counters, type TableUpdate } from '../../../registry/src/index.js';
import { AdminServer } from '../admin/index.js';
import {
  clientNameOf,
  GatewaySettingsHost,
  MAX_NAME_LENGTH,
  Observers,
  tidyName,
  type GatewayObserver,
  type GatewayRequest,
  type ObservedCall,
  type ObservedOperation,
} from '../core/index.js';
import { EarlyRequestErrors } from '../pipeline/index.js';
import { LiveGraph } from '../schema/index.js';
import { ResultCache, SubgraphEndpoints } from '../subgraphs/index.js';
import { SubgraphWatch, type SubgraphReport } from './health/subgraph-watch.js';
import { movedSubgraphs } from './moved-subgraphs.js';
import { bucketOf, count, countError, type Sample } from './recording/counters.js';
import { LastMinute, type RecentTraffic } from './recording/last-minute.js';
import { changeRows } from './recording/schema-changes.js';
import { GATEWAY_ROW, SUBJECTS, updatesOf } from './recording/tables.js';

const REFUSED = '(refused)';
/** An estimate may overflow, and a sum of them must not. */
const MAX_COST = 1e12;
/** Their time is not the subgraph's. */
const NOT_CALLED = new Set(['SUBGRAPH_CIRCUIT_OPEN', 'SUBGRAPH_BUSY']);

/** What one process says of itself. It is stored, so properties are added and never changed. */
export interface ProcessReport {
  readonly process: string;
  /** The same for all workers of one `serve` command. */
  readonly replica: string;
  readonly host: string;
  readonly startedAt: number;
  readonly seenAt: number;
  readonly schemaId?: string;
  readonly gateway: RecentTraffic;
  readonly subgraphs: readonly SubgraphReport[];
}

/** Counts this process's traffic. A request only raises numbers; the rest is done in batches. */
@Injectable()
export class TrafficRecorder implements GatewayObserver {
  readonly process = randomUUID();
  private readonly startedAt = Date.now();
  private gateway: Counters = { count: 0 };
  private readonly subgraphs = new TrafficTable(SUBJECTS.subgraphs.keptRows);
  private readonly operations = new TrafficTable(SUBJECTS.operations.keptRows);
  private readonly clients = new TrafficTable(SUBJECTS.clients.keptRows);
  private readonly lastMinute = new LastMinute();
  private readonly watches = new Map<string, SubgraphWatch>();
  private cacheCounts = { hits: 0, misses: 0 };
  private served: SubgraphStates | undefined;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly admin: AdminServer,
    private readonly graph: LiveGraph,
    private readonly cache: ResultCache,
    private readonly endpoints: SubgraphEndpoints,
    earlyErrors: EarlyRequestErrors,
    observers: Observers,
  ) {
    observers.add(this);
    earlyErrors.subscribe(() => {
      if (this.enabled) this.countOperation(REFUSED, 'unknown', { isError: true });
    });
    movedSubgraphs(graph).subscribe((name) => this.watches.get(name)?.forgetEpisodes());
  }

  /** Whether other gateways may read what this one records. */
  get isShared(): boolean {
    return (this.settings.options.registry ?? this.settings.current.redis) !== undefined;
  }

  get enabled(): boolean {
    return this.settings.current.observability.traffic && (this.admin.enabled || this.isShared);
  }

  /** A subscription counts when it begins, as it may not end for days. */
  onSubscription({ request }: ObservedOperation): void {
    this.countRequest(request, false);
  }

  onOperationEnd(operation: ObservedOperation): void {
    const { request, outcome, firstError, startedAt, endedAt } = operation;
    const isError = outcome !== 'success' && firstError?.extensions?.code !== 'REQUEST_CANCELLED';
    if (operation.isSubscribed) {
      if (isError && outcome === 'refused') this.countFailedSubscription(request);
      return;
    }
    // Refusals are quick, and would make an overloaded gateway look fast.
    const bucket = outcome === 'refused' ? undefined : bucketOf(endedAt - startedAt);
    this.countRequest(request, isError, bucket);
  }

  onCallEnd(call: ObservedCall): void {
    const { subgraph, outcome, failure, ms } = call;
    const isCalled = !(failure instanceof SubgraphFailure && NOT_CALLED.has(failure.code));
    count(this.subgraphs.rowOf(subgraph), {
      isError: outcome === 'error' || outcome === 'failed',
      bucket: isCalled ? bucketOf(ms) : undefined,
      cost: undefined,
    });
    let watch = this.watches.get(subgraph);
    if (!watch) this.watches.set(subgraph, (watch = new SubgraphWatch(subgraph)));
    watch.note(call, this.settings.current.observability.slowCall);
  }

  /** All that was counted since the last call. */
  take(now: number): TableUpdate[] {
    const gateway = Object.assign(this.gateway, this.takeCacheCounts());
    const subgraphs = this.subgraphs.take();
    this.gateway = { count: 0 };
    const isEmpty = Object.values(gateway).every((value) => value === 0);
    if (!isEmpty) this.lastMinute.add(gateway, now);
    for (const [name, counters] of subgraphs) this.watches.get(name)?.addCounted(counters, now);
    const [before, after] = [this.served, this.graph.subgraphSet?.subgraphs];
    this.served = after;
    return [
      ...updatesOf('gateway', isEmpty ? [] : [[GATEWAY_ROW, gateway]], now),
      ...updatesOf('subgraphs', subgraphs, now),
      ...updatesOf('operations', this.operations.take(), now),
      ...updatesOf('clients', this.clients.take(), now),
      ...updatesOf('changes', before && after ? changeRows(before, after, now) : [], now),
    ];
  }

  /** As of the last `take`. */
  report(now: number): ProcessReport {
    const { process, startedAt, graph } = this;
    const subgraphs: SubgraphReport[] = [];
    for (const [name, watch] of this.watches) {
      const url = graph.current?.endpoints.get(name);
      const report = watch.report(url ? this.endpoints.circuitOf(name, url) : 'closed', now);
      if (report.minute.count > 0 || report.circuit === 'open') subgraphs.push(report);
      else this.watches.delete(name);
    }
    return {
      process,
      replica: this.settings.options.workerGroup?.id ?? process,
      host: hostname(),
      startedAt,
      seenAt: now,
      schemaId: graph.current?.id,
      gateway: this.lastMinute.read(now),
      subgraphs,
    };
  }

  private countRequest(request: GatewayRequest, isError: boolean, bucket?: number): void {
    const cost = request.cost === undefined ? undefined : Math.min(request.cost, MAX_COST);
    this.countOperation(operationNameOf(request), this.clientOf(request), {
      isError,
      bucket,
      cost,
    });
  }

  /** It ended with an error before its first event, and was counted when it began. */
  private countFailedSubscription(request: GatewayRequest): void {
    countError(this.gateway);
    countError(rowOfName(this.operations, operationNameOf(request)));
    countError(rowOfName(this.clients, this.clientOf(request)));
  }

  private clientOf(request: GatewayRequest): string {
    return clientNameOf(request, this.settings.current.usage.clientNameHeader);
  }

  private countOperation(name: string, client: string, sample: Sample): void {
    count(this.gateway, sample);
    count(rowOfName(this.operations, name), sample);
    count(rowOfName(this.clients, client), sample);
  }

  private takeCacheCounts(): { hits?: number; misses?: number } {
    const { counts } = this.cache;
    if (!counts) return {};
    const { hits, misses } = this.cacheCounts;
    this.cacheCounts = { ...counts };
    return { hits: counts.hits - hits, misses: counts.misses - misses };
  }
}

function operationNameOf({ operation }: GatewayRequest): string {
  return operation ? (operation.name ?? '(anonymous)') : REFUSED;
}

/** A name that is in the table is tidy already, so only a new one is looked at. */
function rowOfName(table: TrafficTable, name: string): Counters {
  const known = name.length <= MAX_NAME_LENGTH ? table.rows.get(name) : undefined;
  return known ?? table.rowOf(tidyName(name));
}
