import {
  estimateCost,
  OperationError,
  type Plan,
  type Variables,
} from '../../../planner/src/index.js';
import { GatewayPlugin, GatewaySettingsHost, type GatewayRequest } from '../core/index.js';
import { overMax } from './cost-errors.js';
import { CostReportPlugin } from './cost-report.plugin.js';

/** Sets `request.cost`, and refuses an operation that is past `Cost.Max`. */
@GatewayPlugin({ order: -50 })
export class EstimatePlugin implements GatewayPlugin {
  readonly decidesAccess = true;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly reports: CostReportPlugin,
  ) {}

  get enabled(): boolean {
    const { max, budget, mode } = this.settings.current.cost;
    return max !== undefined || budget !== undefined || mode === 'measure';
  }

  onPlan(request: GatewayRequest, plan: Plan): void {
    const { max, defaultListSize, mode } = this.settings.current.cost;
    let cost: number;
    try {
      cost = request.cost = estimateCost(plan, request.variables as Variables, defaultListSize);
    } catch (error) {
      if (!(error instanceof OperationError)) throw error;
      return this.reports.refuse(request, error);
    }
    if (mode === 'measure') this.reports.note(request, { max });
    if (max !== undefined && cost > max) this.reports.refuse(request, overMax(cost, max));
  }
}
