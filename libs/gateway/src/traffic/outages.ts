import { Injectable } from '@nestjs/common';
import { SubgraphFailure } from '../../../executor/src/index.js';
import { AdminServer } from '../admin/index.js';
import {
  GatewaySettingsHost,
  Observers,
  type GatewayObserver,
  type ObservedCall,
  type WorkerGroup,
} from '../core/index.js';
import { LiveGraph } from '../schema/index.js';
import { diagnose } from './health/diagnose-call.js';
import type { Outage } from './health/judge-health.js';
import { movedSubgraphs } from './moved-subgraphs.js';
import { RECENT_MS } from './recording/last-minute.js';

/** Fewer failures in a row than this are a hiccup. */
const FAILURES_IN_A_ROW = 3;
/** Other workers are reminded of an outage this often, as one of them may be new. */
const REMINDER_MS = 1000;
/** These say nothing about the service. */
const CALLERS_FAULTS = new Set(['REQUEST_CANCELLED', 'SUBGRAPH_REQUEST_INVALID', 'LIMIT_EXCEEDED']);

/** With no outage, the service has responded again. */
interface OutageNews {
  readonly service: string;
  readonly outage?: Outage;
}

/** Notices services that give this replica no response at all, however rarely they are called. */
@Injectable()
export class Outages implements GatewayObserver {
  private readonly runs = new Map<string, { failures: number; outage: Outage; toldAt: number }>();
  private readonly workers: WorkerGroup | undefined;

  constructor(
    private readonly admin: AdminServer,
    settings: GatewaySettingsHost,
    graph: LiveGraph,
    observers: Observers,
  ) {
    observers.add(this);
    movedSubgraphs(graph).subscribe((service) => this.runs.delete(service));
    this.workers = settings.options.workerGroup;
    this.workers?.listen<OutageNews>('outage', (news) => this.hear(news));
  }

  get enabled(): boolean {
    return this.admin.enabled;
  }

  /** With no calls nothing is known, so it lapses until the next failure. */
  outageOf(service: string): Outage | undefined {
    const run = this.runs.get(service);
    if (!run || run.failures < FAILURES_IN_A_ROW) return undefined;
    return Date.now() - run.outage.lastAt < RECENT_MS ? run.outage : undefined;
  }

  onCallEnd(call: ObservedCall): void {
    const { subgraph, failure } = call;
    if (failure === undefined) {
      if (this.runs.size > 0) this.recordResponse(subgraph);
    } else if (failure instanceof SubgraphFailure && !CALLERS_FAULTS.has(failure.code)) {
      this.recordFailure(call, failure.message);
    }
  }

  private recordResponse(service: string): void {
    const failures = this.runs.get(service)?.failures ?? 0;
    this.runs.delete(service);
    if (failures >= FAILURES_IN_A_ROW) this.workers?.tell('outage', { service });
  }

  private recordFailure(call: ObservedCall, message: string): void {
    const { subgraph: service } = call;
    const now = Date.now();
    const outage: Outage = { since: now, message, lastAt: now, symptom: 'failing' };
    const run = this.runs.get(service) ?? { failures: 0, outage, toldAt: 0 };
    this.runs.set(service, run);
    const fault = diagnose(call);
    const { symptom } = typeof fault === 'object' ? fault : run.outage;
    run.outage = { ...run.outage, lastAt: now, symptom };
    if (++run.failures < FAILURES_IN_A_ROW || now - run.toldAt < REMINDER_MS) return;
    run.toldAt = now;
    this.workers?.tell('outage', { service, outage: run.outage });
  }

  private hear({ service, outage }: OutageNews): void {
    if (!outage) return void this.runs.delete(service);
    const known = this.outageOf(service);
    // All workers tell of the earliest failure that any has seen.
    const { since, message } = known && known.since <= outage.since ? known : outage;
    this.runs.set(service, {
      failures: FAILURES_IN_A_ROW,
      outage: { ...outage, since, message },
      toldAt: this.runs.get(service)?.toldAt ?? 0,
    });
  }
}
