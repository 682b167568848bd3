import { Subject } from 'rxjs';
import { SubgraphFailure } from '../../../executor/src/index.js';
import { AdminServer } from '../admin/index.js';
import { GatewayPlugin, type SubgraphCall } from '../core/index.js';

/** Fewer failures in a row than this are a hiccup. */
const FAILURES_IN_A_ROW = 3;
/** These say nothing about the service. */
const CALLERS_FAULTS = new Set(['REQUEST_CANCELLED', 'SUBGRAPH_REQUEST_INVALID', 'LIMIT_EXCEEDED']);

export interface Outage {
  /** When the first of the calls failed. */
  readonly since: number;
  readonly message: string;
}

/** Notices services that have stopped responding. It runs last, so a plugin's fallback hides nothing. */
@GatewayPlugin({ order: Number.MAX_SAFE_INTEGER })
export class FailingCalls implements GatewayPlugin {
  /** Emits when an outage begins or ends. */
  readonly changes$ = new Subject<void>();
  private readonly runs = new Map<string, { failures: number; outage: Outage }>();

  constructor(private readonly admin: AdminServer) {}

  get enabled(): boolean {
    return this.admin.enabled;
  }

  outageOf(service: string): Outage | undefined {
    const run = this.runs.get(service);
    return run && run.failures >= FAILURES_IN_A_ROW ? run.outage : undefined;
  }

  async onSubgraphCall({ fetch }: SubgraphCall, next: () => Promise<unknown>): Promise<unknown> {
    try {
      const response = await next();
      if (this.runs.size > 0) this.recordResponse(fetch.subgraph);
      return response;
    } catch (error) {
      if (error instanceof SubgraphFailure && !CALLERS_FAULTS.has(error.code)) {
        this.recordFailure(fetch.subgraph, error);
      }
      throw error;
    }
  }

  private recordResponse(service: string): void {
    const outage = this.outageOf(service);
    this.runs.delete(service);
    if (outage) this.changes$.next();
  }

  private recordFailure(service: string, { message }: SubgraphFailure): void {
    const run = this.runs.get(service) ?? {
      failures: 0,
      outage: { since: Date.now(), message },
    };
    this.runs.set(service, run);
    if (++run.failures === FAILURES_IN_A_ROW) this.changes$.next();
  }
}
