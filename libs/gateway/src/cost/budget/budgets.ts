import {
  Injectable,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { within } from '../../../../common/src/index.js';
import type { BudgetSettings } from '../../../../config/src/index.js';
import {
  MemoryBudgets,
  Registry,
  type LocalBudgets,
  type Verdict,
} from '../../../../registry/src/index.js';
import { GatewaySettingsHost } from '../../core/index.js';
import { SharedBudgets } from './shared-budgets.js';

/** How long the start waits for Redis, so that the first operations need not. */
const CONNECT_MS = 1_000;

/** Where budgets are counted: in Redis, else by the workers' supervisor, else in this process. */
@Injectable()
export class Budgets implements OnApplicationBootstrap, OnApplicationShutdown {
  private readonly local: LocalBudgets;
  private shared: SharedBudgets | undefined;

  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly registry: Registry,
  ) {
    this.local = settings.options.workerGroup?.budgets ?? new MemoryBudgets();
    settings.changes$.subscribe(() => void this.connect());
  }

  /** Takes `cost` from the client's budget if that much is left. Never rejects. */
  spend(client: string, cost: number, budget: BudgetSettings): Verdict | Promise<Verdict> {
    if (this.shared) return this.shared.spend(client, cost, budget);
    const { points, period } = budget;
    return this.local.spend({ client, cost, budget: { points, period } });
  }

  async onApplicationBootstrap(): Promise<void> {
    await within(CONNECT_MS, this.connect());
  }

  onApplicationShutdown(): void {
    this.shared?.close();
  }

  /** A gateway that has never had a budget has no connection for it. */
  private async connect(): Promise<void> {
    const { cost, federationName } = this.settings.current;
    if (!cost.budget || this.shared) return;
    const redis = this.registry.openBudgets?.(federationName);
    if (!redis) return;
    this.shared = new SharedBudgets(redis, this.local, cost.budget);
    await this.shared.open();
  }
}
