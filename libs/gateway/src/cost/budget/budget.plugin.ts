import type { BudgetSettings } from '../../../../config/src/index.js';
import type { Verdict } from '../../../../registry/src/index.js';
import { GatewayPlugin, GatewaySettingsHost, type GatewayRequest } from '../../core/index.js';
import { overBudget, overWholeBudget } from '../cost-errors.js';
import { CostReportPlugin } from '../cost-report.plugin.js';
import { Budgets } from './budgets.js';
import { ClientNames } from './client-names.js';

/** Charges each operation to its client. It comes last, so that what other plugins refuse is free. */
@GatewayPlugin({ order: Number.MAX_SAFE_INTEGER })
export class BudgetPlugin implements GatewayPlugin {
  private names: ClientNames | undefined;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly budgets: Budgets,
    private readonly reports: CostReportPlugin,
  ) {}

  get enabled(): boolean {
    return this.settings.current.cost.budget !== undefined;
  }

  onPlan(request: GatewayRequest): Promise<void> | void {
    const { budget } = this.settings.current.cost;
    if (!budget || this.reports.wouldRefuse(request)) return;
    if (this.names?.settings !== budget) this.names = new ClientNames(budget);
    const cost = pointsFor(request);
    const verdict = this.budgets.spend(this.names.of(request), cost, budget);
    if (!(verdict instanceof Promise)) return this.apply(request, cost, budget, verdict);
    return verdict.then((given) => this.apply(request, cost, budget, given));
  }

  private apply(
    request: GatewayRequest,
    cost: number,
    budget: BudgetSettings,
    verdict: Verdict,
  ): void {
    const { points: limit } = budget;
    const { remaining } = verdict;
    const reset = Math.ceil(verdict.resetMs / 1000);
    const headers = (request.responseHeaders ??= {});
    headers['ratelimit-limit'] = String(limit);
    headers['ratelimit-remaining'] = String(remaining);
    headers['ratelimit-reset'] = String(reset);
    if (request.origin.transport === 'websocket' || this.settings.current.cost.mode === 'measure') {
      this.reports.note(request, { budget: { limit, remaining, reset } });
    }
    if (verdict.granted) return;
    this.reports.refuse(
      request,
      cost > limit ? overWholeBudget(cost, budget) : overBudget(cost, verdict),
    );
  }
}

/** No operation is free, or a client could send those without end. A plugin may have set any number. */
function pointsFor({ cost = 0 }: GatewayRequest): number {
  return cost <= Number.MAX_SAFE_INTEGER ? Math.max(Math.ceil(cost), 1) : Number.MAX_SAFE_INTEGER;
}
