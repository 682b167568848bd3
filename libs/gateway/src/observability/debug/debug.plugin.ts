import { describePlan, type Plan } from '../../../../planner/src/index.js';
import {
  GatewayPlugin,
  GatewaySettingsHost,
  type GatewayRequest,
  type GatewayResult,
  type SubgraphCall,
} from '../../core/index.js';
import { fieldsServedBy } from './served-fields.js';

const DEBUG_HEADER = 'x-federation-debug';

interface Timings {
  readonly startedAt: number;
  /** The latest call of each step, by its id. */
  readonly calls: Map<number, { readonly startMs: number; readonly durationMs: number }>;
}

/** For the debug header, reports the plan and each step's timing, in `extensions.debug`. */
@GatewayPlugin({ order: -800 })
export class DebugPlugin implements GatewayPlugin {
  private readonly timings = new WeakMap<GatewayRequest, Timings>();

  constructor(private readonly settings: GatewaySettingsHost) {}

  get enabled(): boolean {
    return this.settings.current.observability.debug;
  }

  onRequest(request: GatewayRequest): void {
    if (request.headers[DEBUG_HEADER] !== 'true') return;
    this.timings.set(request, { startedAt: performance.now(), calls: new Map() });
  }

  onSubgraphCall({ request, fetch }: SubgraphCall, next: () => Promise<unknown>): Promise<unknown> {
    const timings = this.timings.get(request);
    if (!timings) return next();
    const startMs = millisecondsSince(timings.startedAt);
    const sentAt = performance.now();
    return next().finally(() => {
      const durationMs = millisecondsSince(sentAt);
      for (const id of fetch.steps) timings.calls.set(id, { startMs, durationMs });
    });
  }

  onResponse(request: GatewayRequest, result: GatewayResult & { hasNext?: boolean }): void {
    const timings = this.timings.get(request);
    if (!timings || !request.plan || result.hasNext) return;
    const durationMs = millisecondsSince(timings.startedAt);
    const steps = this.describe(request, request.plan, timings);
    result.extensions = { ...result.extensions, debug: { durationMs, steps } };
    (request.responseHeaders ??= {})['cache-control'] = 'no-store';
  }

  private describe({ graph, access }: GatewayRequest, plan: Plan, { calls }: Timings): object[] {
    // A query names the keys and lookups that join its step, which may be hidden or denied.
    const { usesVisibility, filter } = graph?.supergraph ?? {};
    const seesAll = !usesVisibility && !filter && !access?.permissions;
    const showsQueries = seesAll && this.settings.current.observability.debugQueries;
    return describePlan(plan).map(({ id, subgraph, dependsOn, query }) => ({
      id,
      subgraph,
      dependsOn,
      fields: fieldsServedBy(plan.steps[id], plan),
      ...calls.get(id),
      ...(showsQueries && { query }),
    }));
  }
}

function millisecondsSince(start: number): number {
  return Math.round((performance.now() - start) * 100) / 100;
}
