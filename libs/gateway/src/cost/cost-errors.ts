import type { Budget, Verdict } from '../../../registry/src/index.js';
import { RequestError } from '../core/index.js';

export function overMax(cost: number, max: number): RequestError {
  return tooExpensive(400, cost, max, `the most allowed is ${max} (Cost.Max)`);
}

/** It has no `Retry-After`, as no wait would help. */
export function overWholeBudget(cost: number, { points }: Budget): RequestError {
  const limit = `a client's whole budget is ${points} (Cost.Budget.Points), so waiting will not help`;
  return tooExpensive(429, cost, points, limit);
}

export function overBudget(cost: number, { remaining, retryMs }: Verdict): RequestError {
  const retryAfter = Math.max(Math.ceil(retryMs / 1000), 1);
  return new RequestError(
    429,
    'COST_BUDGET_EXCEEDED',
    `The operation costs ${cost}, and this client's budget has ${remaining} left (Cost.Budget). Try again in ${retryAfter} s.`,
    { 'retry-after': String(retryAfter) },
    { 'cost.estimated': cost, 'cost.remaining': remaining, retryAfter },
  );
}

function tooExpensive(status: number, cost: number, max: number, limit: string): RequestError {
  return new RequestError(
    status,
    'COST_ESTIMATED_TOO_EXPENSIVE',
    `The operation's estimated cost is ${cost}, and ${limit}. Ask for fewer fields or shorter lists.`,
    undefined,
    { 'cost.estimated': cost, 'cost.max': max },
  );
}
