import { setImmediate as nextTurn } from 'node:timers/promises';
import { within } from '../../../../common/src/index.js';
import type { BudgetSettings } from '../../../../config/src/index.js';
import {
  steadyNow,
  type ClientCharges,
  type RedisBudgets,
  type Settlement,
} from '../../../../registry/src/index.js';

/** Redis does nothing else while a script runs. */
export const CLIENTS_PER_SCRIPT = 200;

/** Settles with Redis within the timeout, and follows its clock. */
export class TimedSettlements {
  /** How far Redis's clock is ahead of ours. Unknown until it has answered. */
  private offset: number | undefined;

  constructor(private readonly redis: RedisBudgets) {}

  /** The time by Redis's clock, as well as it is known. */
  get now(): number {
    return steadyNow() + (this.offset ?? 0);
  }

  /** Rejects if Redis fails or is slow. A script that reaches it too late charges nothing. */
  async settle(
    budget: BudgetSettings,
    clients: readonly ClientCharges[],
  ): Promise<Required<Settlement>> {
    const sentAt = steadyNow();
    const deadline = this.offset === undefined ? undefined : this.now + budget.timeout;
    const scripts = Array.from({ length: Math.ceil(clients.length / CLIENTS_PER_SCRIPT) || 1 });
    const replies = Promise.all(
      scripts.map((_, index) => {
        const start = index * CLIENTS_PER_SCRIPT;
        return this.redis.settle(
          budget,
          clients.slice(start, start + CLIENTS_PER_SCRIPT),
          deadline,
        );
      }),
    );
    // Timers fire before sockets are read, so after a busy spell the reply may be waiting.
    const settled =
      (await within(budget.timeout, replies)) ?? (await Promise.race([replies, nextTurn()]));
    if (settled) this.offset = settled[0].now - sentAt;
    if (!settled?.every(({ results }) => results)) {
      throw new Error(`Redis took more than Cost.Budget.Timeout, which is ${budget.timeout} ms.`);
    }
    return {
      now: settled[settled.length - 1].now,
      results: settled.flatMap(({ results = [] }) => results),
    };
  }
}
