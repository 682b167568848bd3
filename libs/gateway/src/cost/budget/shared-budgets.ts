import { Logger } from '@nestjs/common';
import { LRUCache } from 'lru-cache/raw';
import { messageOf } from '../../../../common/src/index.js';
import type { BudgetSettings } from '../../../../config/src/index.js';
import {
  BUDGETS_MEMORY_BYTES,
  spendingBytes,
  stillCounted,
  verdictOn,
  withCharge,
  type ClientCharges,
  type LocalBudgets,
  type RedisBudgets,
  type Spending,
  type Verdict,
} from '../../../../registry/src/index.js';
import { escapeForLog } from '../../core/index.js';
import { CLIENTS_PER_SCRIPT, TimedSettlements } from './timed-settlements.js';

/** What this process knows of one client. */
interface Account {
  /** What Redis last held. */
  readonly known: Spending;
  /** What was granted here since, without Redis. */
  readonly owed: Spending;
  /** The number of outages there had been when Redis last answered for it. */
  readonly outages: number;
}

interface Waiter {
  readonly cost: number;
  readonly resolve: (verdict: Verdict | Promise<Verdict>) => void;
}

const NEW_ACCOUNT: Account = { known: [], owed: [], outages: 0 };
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
    sizeCalculation: ({ known, owed }) => spendingBytes(known, owed),
  });
  private waiting = new Map<string, Waiter[]>();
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
      const waiters = this.waiting.get(client);
      if (waiters) waiters.push({ cost, resolve });
      else this.waiting.set(client, [{ cost, resolve }]);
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
    const round = this.waiting;
    this.waiting = new Map();
    for (const client of this.unsettled.splice(-CLIENTS_PER_SCRIPT)) {
      if (!round.has(client)) round.set(client, []);
    }
    try {
      if (this.state === 'up') await this.settleInRedis(round);
    } catch (error) {
      this.beginOutage(error);
    }
    for (const [client, waiters] of round) {
      for (const { cost, resolve } of waiters) resolve(this.spendLocally(client, cost));
    }
    this.isSettling = false;
    if (this.waiting.size > 0 || this.unsettled.length > 0) this.settleSoon();
  }

  /** Takes the clients that Redis decided on out of `round`. */
  private async settleInRedis(round: Map<string, Waiter[]>): Promise<void> {
    const { budget, outages } = this;
    const charges = [...round].map(([client, waiters]): ClientCharges => {
      const account = this.accounts.peek(client) ?? NEW_ACCOUNT;
      const known = account.outages === outages ? [] : account.known;
      return { client, known, owed: account.owed, costs: waiters.map(({ cost }) => cost) };
    });
    const { now, results } = await this.settlements.settle(budget, charges);
    for (const [index, { client, owed: sent }] of charges.entries()) {
      const result = results[index];
      if (!result) continue;
      const { spending, granted } = result;
      // A local grant that came in meanwhile stays owed, at the price of counting some twice.
      const { owed } = this.accounts.peek(client) ?? NEW_ACCOUNT;
      this.accounts.set(client, { known: spending, owed: owed === sent ? [] : owed, outages });
      round.get(client)?.forEach(({ cost, resolve }, at) => {
        resolve(verdictOn(spending, budget, now, granted[at] ? 0 : cost));
      });
      round.delete(client);
    }
  }

  private async spendLocally(client: string, cost: number): Promise<Verdict> {
    const { points, period } = this.budget;
    const budget = { points, period };
    const { now } = this.settlements;
    const { known } = this.accounts.get(client) ?? NEW_ACCOUNT;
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
