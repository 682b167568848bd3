import { Logger } from '@nestjs/common';
import { LRUCache } from 'lru-cache/raw';
import { messageOf } from '../../../../common/src/index.js';
import type { BudgetSettings } from '../../../../config/src/index.js';
import {
  BUDGETS_MEMORY_BYTES,
  parseSpending,
  spendingBytes,
  stillCounted,
  verdictOn,
  withCharge,
  type ClientCharges,
  type ClientResult,
  type LocalBudgets,
  type RedisBudgets,
  type Settlement,
  type Spending,
  type Verdict,
} from '../../../../registry/src/index.js';
import { escapeForLog } from '../../core/index.js';
import { CLIENTS_PER_SCRIPT, TimedSettlements } from './timed-settlements.js';

/** What this process knows of one client. */
interface Account {
  /** What Redis last held, as text, since only an outage has it read. */
  readonly known: string;
  /** What was granted here since, without Redis. */
  readonly owed: Spending;
  /** The number of outages there had been when Redis last answered for it. */
  readonly outages: number;
}

/** One client's operations that wait for the next round trip. */
interface Waiters {
  readonly costs: number[];
  readonly resolvers: ((verdict: Verdict | Promise<Verdict>) => void)[];
}

const NEW_ACCOUNT: Account = { known: '', owed: [], outages: 0 };
const UNANSWERED: Required<Settlement> = { now: 0, results: [] };
const PROBE_INTERVAL_MS = 500;
const QUIET_MS = 30_000;

/**
 * Budgets in Redis. The operations that arrive while one round trip is under way share the next.
 *
 * In an outage, counting goes on locally from what Redis last held. Afterwards Redis is told what was
 * granted meanwhile, and what it held before in case it has lost that. So no outage renews a budget.
 */
export class SharedBudgets {
  private readonly logger = new Logger('Cost');
  private readonly settlements: TimedSettlements;
  private readonly accounts = new LRUCache<string, Account>({
    maxSize: BUDGETS_MEMORY_BYTES,
    sizeCalculation: ({ known, owed }) => known.length + spendingBytes(owed),
  });
  private waiting = new Map<string, Waiters>();
  /** The clients that Redis has yet to be told of after an outage. */
  private unsettled: string[] = [];
  private state: 'up' | 'down' | 'closed' = 'up';
  private outages = 0;
  private isSettling = false;
  private probeTimer: NodeJS.Timeout | undefined;
  private quietUntil = 0;
  private wasOutageLogged = false;

  constructor(
    private readonly redis: RedisBudgets,
    private readonly local: LocalBudgets,
    private budget: BudgetSettings,
  ) {
    this.settlements = new TimedSettlements(redis);
    redis.state$.subscribe(({ status, error }) => {
      if (status === 'disconnected') this.beginOutage(error);
    });
  }

  /** Connects and learns Redis's time, so that even the first script has a deadline. Never rejects. */
  async open(): Promise<void> {
    await this.redis.open();
    await this.isAnswering();
  }

  spend(client: string, cost: number, budget: BudgetSettings): Verdict | Promise<Verdict> {
    this.budget = budget;
    if (this.state !== 'up') return this.spendLocally(client, cost);
    return new Promise((resolve) => {
      let waiters = this.waiting.get(client);
      if (!waiters) this.waiting.set(client, (waiters = { costs: [], resolvers: [] }));
      waiters.costs.push(cost);
      waiters.resolvers.push(resolve);
      this.settleSoon();
    });
  }

  close(): void {
    this.state = 'closed';
    clearTimeout(this.probeTimer);
    this.redis.close();
  }

  private settleSoon(): void {
    if (this.isSettling) return;
    this.isSettling = true;
    setImmediate(() => void this.settle());
  }

  private async settle(): Promise<void> {
    const { budget, outages, waiting: round } = this;
    this.waiting = new Map();
    for (const client of this.unsettled.splice(-CLIENTS_PER_SCRIPT)) {
      if (!round.has(client)) round.set(client, { costs: [], resolvers: [] });
    }
    const charges: ClientCharges[] = [];
    for (const [client, { costs }] of round) {
      const account = this.accounts.peek(client) ?? NEW_ACCOUNT;
      const known = account.outages === outages ? [] : parseSpending(account.known);
      charges.push({ client, known, owed: account.owed, costs });
    }
    let settled = UNANSWERED;
    try {
      if (this.state === 'up') settled = await this.settlements.settle(budget, charges);
    } catch (error) {
      this.beginOutage(error);
    }
    for (const [index, sent] of charges.entries()) {
      const result = settled.results[index];
      if (result) this.remember(sent, result, outages);
      const verdicts = result
        ? verdictsOf(result, sent.costs, budget, settled.now)
        : sent.costs.map((cost) => this.spendLocally(sent.client, cost));
      round.get(sent.client)?.resolvers.forEach((resolve, at) => resolve(verdicts[at]));
    }
    this.isSettling = false;
    if (this.waiting.size > 0 || this.unsettled.length > 0) this.settleSoon();
  }

  private remember(sent: ClientCharges, { record }: ClientResult, outages: number): void {
    // A local grant that came in meanwhile stays owed, at the price of counting some twice.
    const { owed } = this.accounts.peek(sent.client) ?? NEW_ACCOUNT;
    this.accounts.set(sent.client, {
      known: record,
      owed: owed === sent.owed ? [] : owed,
      outages,
    });
  }

  private async spendLocally(client: string, cost: number): Promise<Verdict> {
    const { points, period } = this.budget;
    const budget = { points, period };
    const { now } = this.settlements;
    const known = parseSpending((this.accounts.get(client) ?? NEW_ACCOUNT).known);
    const verdict = await this.local.spend({ client, cost, budget, now, known });
    if (!verdict.granted) return verdict;
    const account = this.accounts.get(client) ?? NEW_ACCOUNT;
    const earlier = stillCounted(account.owed, budget, now);
    const owed = withCharge(earlier, budget, { at: now, points: cost });
    this.accounts.set(client, { ...account, owed });
    return verdict;
  }

  private beginOutage(cause: unknown): void {
    if (this.state !== 'up') return;
    this.state = 'down';
    this.outages += 1;
    this.unsettled = [];
    this.probeSoon();
    this.wasOutageLogged = performance.now() >= this.quietUntil;
    if (!this.wasOutageLogged) return;
    this.quietUntil = performance.now() + QUIET_MS;
    this.logger.warn(
      escapeForLog(`Budgets are counted by this replica alone for now. ${messageOf(cause)}`),
    );
  }

  private isAnswering(): Promise<boolean> {
    return this.settlements.settle(this.budget, []).then(Boolean, () => false);
  }

  private probeSoon(): void {
    this.probeTimer = setTimeout(() => void this.probe(), PROBE_INTERVAL_MS).unref();
  }

  private async probe(): Promise<void> {
    const isBack = await this.isAnswering();
    if (this.state === 'closed') return;
    if (!isBack) return this.probeSoon();
    this.state = 'up';
    this.unsettled = [...this.accounts.rkeys()];
    this.settleSoon();
    if (this.wasOutageLogged) this.logger.log('Budgets are shared through Redis again.');
  }
}

function verdictsOf(
  { granted, total, resetMs, record }: ClientResult,
  costs: readonly number[],
  budget: BudgetSettings,
  now: number,
): Verdict[] {
  const remaining = Math.max(budget.points - total, 0);
  const grant: Verdict = { granted: true, remaining, resetMs, retryMs: 0 };
  let spending: Spending | undefined;
  return costs.map((cost, at) =>
    granted[at] ? grant : verdictOn((spending ??= parseSpending(record)), budget, now, cost),
  );
}
