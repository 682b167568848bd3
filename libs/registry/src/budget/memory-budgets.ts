import { LRUCache } from 'lru-cache/raw';
import {
  fullerOf,
  spendingBytes,
  stillCounted,
  totalOf,
  verdictOn,
  withCharge,
  type Budget,
  type Spending,
  type Verdict,
} from './spending.js';

/** Beyond this, the clients that were seen longest ago are forgotten. */
export const BUDGETS_MEMORY_BYTES = 16 * 1024 * 1024;

/** Plain data, as it may go to another process. */
export interface BudgetRequest {
  readonly client: string;
  readonly cost: number;
  readonly budget: Budget;
  /** For a stand-in for Redis: the time by Redis's clock, and what it last held for the client. */
  readonly now?: number;
  readonly known?: Spending;
}

/** Budgets that need no Redis: those of this process, or of the one that supervises it. */
export interface LocalBudgets {
  spend(request: BudgetRequest): Verdict | Promise<Verdict>;
}

/** Milliseconds since 1970, by a clock that is never set back. */
export function steadyNow(): number {
  return Math.floor(performance.timeOrigin + performance.now());
}

/** Clients' budgets in one process, in bounded memory. */
export class MemoryBudgets implements LocalBudgets {
  private readonly byClient = new LRUCache<string, Spending>({
    maxSize: BUDGETS_MEMORY_BYTES,
    sizeCalculation: (spending) => spendingBytes(spending),
  });

  spend({ client, cost, budget, now = steadyNow(), known }: BudgetRequest): Verdict {
    const own = this.byClient.get(client) ?? [];
    let spending = stillCounted(known?.length ? fullerOf(own, known, budget) : own, budget, now);
    const fits = totalOf(spending) + cost <= budget.points;
    if (fits) spending = withCharge(spending, budget, { at: now, points: cost });
    this.byClient.set(client, spending);
    return verdictOn(spending, budget, now, fits ? 0 : cost);
  }
}
