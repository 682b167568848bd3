import { Injectable } from '@nestjs/common';
import { Subject } from 'rxjs';
import { SubgraphFailure } from '../../../executor/src/index.js';
import { AdminServer } from '../admin/index.js';
import {
  GatewaySettingsHost,
  Observers,
  type GatewayObserver,
  type ObservedCall,
  type WorkerGroup,
} from '../core/index.js';

/** Fewer failures in a row than this are a hiccup. */
const FAILURES_IN_A_ROW = 3;
/** Other workers are reminded of an outage this often, as one of them may be new. */
const REMINDER_MS = 1000;
/** These say nothing about the service. */
const CALLERS_FAULTS = new Set(['REQUEST_CANCELLED', 'SUBGRAPH_REQUEST_INVALID', 'LIMIT_EXCEEDED']);

export interface Outage {
  /** When the first of the calls failed. */
  readonly since: number;
  readonly message: string;
}

/** With no outage, the service has responded again. */
interface OutageNews {
  readonly service: string;
  readonly outage?: Outage;
}

/** Notices services that have stopped responding to this replica, for the console's overview. */
@Injectable()
export class Outages implements GatewayObserver {
  /** Emits when an outage begins or ends. */
  readonly changes$ = new Subject<void>();
  private readonly runs = new Map<string, { failures: number; outage: Outage; toldAt?: number }>();
  private readonly workers: WorkerGroup | undefined;

  constructor(
    private readonly admin: AdminServer,
    settings: GatewaySettingsHost,
    observers: Observers,
  ) {
    observers.add(this);
    this.workers = settings.options.workerGroup;
    this.workers?.listen<OutageNews>('outage', (news) => this.hear(news));
  }

  get enabled(): boolean {
    return this.admin.enabled;
  }

  outageOf(service: string): Outage | undefined {
    const run = this.runs.get(service);
    return run && run.failures >= FAILURES_IN_A_ROW ? run.outage : undefined;
  }

  onCallEnd({ subgraph, failure }: ObservedCall): void {
    if (failure === undefined) {
      if (this.runs.size > 0) this.recordResponse(subgraph);
    } else if (failure instanceof SubgraphFailure && !CALLERS_FAULTS.has(failure.code)) {
      this.recordFailure(subgraph, failure);
    }
  }

  private recordResponse(service: string): void {
    const outage = this.outageOf(service);
    this.runs.delete(service);
    if (!outage) return;
    this.changes$.next();
    this.workers?.tell('outage', { service });
  }

  private recordFailure(service: string, { message }: SubgraphFailure): void {
    const run = this.runs.get(service) ?? {
      failures: 0,
      outage: { since: Date.now(), message },
    };
    this.runs.set(service, run);
    if (++run.failures === FAILURES_IN_A_ROW) this.changes$.next();
    if (run.failures < FAILURES_IN_A_ROW || Date.now() - (run.toldAt ?? 0) < REMINDER_MS) return;
    run.toldAt = Date.now();
    this.workers?.tell('outage', { service, outage: run.outage });
  }

  private hear({ service, outage }: OutageNews): void {
    const known = this.outageOf(service);
    if (!outage) this.runs.delete(service);
    else if (!known || outage.since < known.since) {
      this.runs.set(service, { failures: FAILURES_IN_A_ROW, outage });
    }
    if (this.outageOf(service) !== known) this.changes$.next();
  }
}
