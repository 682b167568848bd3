import { Module } from '@nestjs/common';
import { GatewaySchemaModule } from '../schema/index.js';
import { BudgetPlugin } from './budget/budget.plugin.js';
import { Budgets } from './budget/budgets.js';
import { CostNotices } from './cost-notices.js';
import { CostReportPlugin } from './cost-report.plugin.js';
import { EstimatePlugin } from './estimate.plugin.js';

/** Bounds what one operation may cost, and what one client may spend over time. */
@Module({
  imports: [GatewaySchemaModule],
  providers: [BudgetPlugin, Budgets, CostNotices, CostReportPlugin, EstimatePlugin],
})
export class GatewayCostModule {}
