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
  settle(budget: BudgetSettings, clients: readonly ClientCharges[]): Promise<Required<Settlement>> {
    const sentAt = steadyNow();
    const deadline = this.offset === undefined ? undefined : sentAt + this.offset + budget.timeout;
    return new Promise((resolve, reject) => {
      let isLate = false;
      const giveUp = (): void => {
        isLate = true;
        reject(
          new Error(`Redis took more than Cost.Budget.Timeout, which is ${budget.timeout} ms.`),
        );
      };
      // Timers fire before sockets are read, so after a busy spell the reply may be waiting.
      const timer = setTimeout(() => setImmediate(giveUp), budget.timeout).unref();
      const onReply = ({ now, results }: Settlement): void => {
        clearTimeout(timer);
        // A late reply would have its delay taken for a difference between the clocks.
        if (!isLate) this.offset = now - sentAt;
        if (results) resolve({ now, results });
        else giveUp();
      };
      this.send(budget, clients, deadline).then(onReply, reject);
    });
  }

  private send(
    budget: BudgetSettings,
    clients: readonly ClientCharges[],
    deadline: number | undefined,
  ): Promise<Settlement> {
    if (clients.length <= CLIENTS_PER_SCRIPT) return this.redis.settle(budget, clients, deadline);
    const scripts: Promise<Settlement>[] = [];
    for (let start = 0; start < clients.length; start += CLIENTS_PER_SCRIPT) {
      const some = clients.slice(start, start + CLIENTS_PER_SCRIPT);
      scripts.push(this.redis.settle(budget, some, deadline));
    }
    return Promise.all(scripts).then(joined);
  }
}

function joined(parts: readonly Settlement[]): Settlement {
  const { now } = parts[parts.length - 1];
  if (!parts.every(({ results }) => results)) return { now };
  return { now, results: parts.flatMap(({ results = [] }) => results) };
}
