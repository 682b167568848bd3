import { expect, it } from '@jest/globals';
import { MemoryBudgets } from './memory-budgets.js';

const budget = { points: 100, period: 1_000 };

it('grants no more than the budget in any period, and not much less', () => {
  const budgets = new MemoryBudgets();
  const grants: { now: number; cost: number }[] = [];
  for (let now = 0; now < 20_000; now += 7) {
    const cost = 1 + (now % 9);
    if (budgets.spend({ client: 'a', cost, budget, now }).granted) grants.push({ now, cost });
  }
  const spent = (from: number, to: number) =>
    grants.reduce((sum, { now, cost }) => sum + (now >= from && now < to ? cost : 0), 0);
  expect(Math.max(...grants.map(({ now }) => spent(now, now + budget.period)))).toBe(100);
  expect(spent(0, 20_000)).toBeGreaterThan(1_850);
});

it('says exactly when a refused operation will fit, and when all is back', () => {
  const budgets = new MemoryBudgets();
  const spend = (now: number, cost: number) => budgets.spend({ client: 'a', cost, budget, now });
  for (const now of [100, 400, 700]) spend(now, 30);
  expect(spend(800, 50)).toEqual({ granted: false, remaining: 10, retryMs: 600, resetMs: 900 });
  expect([spend(1_399, 50).granted, spend(1_400, 50).granted]).toEqual([false, true]);
  expect(spend(2_400, 100).granted).toBe(true);
});

it('forgets the clients that were seen longest ago', () => {
  const budgets = new MemoryBudgets();
  const spend = (client: string) => budgets.spend({ client, cost: 100, budget, now: 0 }).granted;
  for (let index = 0; index < 60_000; index++) spend(`${index}`);
  expect([spend('59999'), spend('20000'), spend('0')]).toEqual([false, false, true]);
});
