/**
 * What a client has spent lately. Points count for one whole period from when they were spent, so no
 * period holds more than the budget: a token bucket or a fixed window would let twice that through.
 * The script in `redis-budgets.ts` follows the same rules.
 */

export interface Budget {
  readonly points: number;
  /** In milliseconds, as are all times here. */
  readonly period: number;
}

/** The points of one slice of the period, and when the last of them was spent. */
interface Charge {
  readonly at: number;
  readonly points: number;
}

/** Oldest first. */
export type Spending = readonly Charge[];

export interface Verdict {
  readonly granted: boolean;
  readonly remaining: number;
  /** Until the whole budget is back. */
  readonly resetMs: number;
  /** Until the refused points would be granted. */
  readonly retryMs: number;
}

const SLICES = 16;

/** Charges within one slice are kept as one, which bounds a client's record. */
export function sliceLengthOf({ period }: Budget): number {
  return Math.ceil(period / SLICES);
}

export function stillCounted(spending: Spending, { period }: Budget, now: number): Spending {
  const counts = ({ at }: Charge): boolean => at + period > now;
  return spending.length === 0 || counts(spending[0]) ? spending : spending.filter(counts);
}

export function totalOf(spending: Spending): number {
  return spending.reduce((total, { points }) => total + points, 0);
}

export function withCharge(spending: Spending, budget: Budget, charge: Charge): Spending {
  const last = spending.at(-1);
  if (!last || sliceOf(last, budget) < sliceOf(charge, budget)) return [...spending, charge];
  const merged = { at: Math.max(last.at, charge.at), points: last.points + charge.points };
  return [...spending.slice(0, -1), merged];
}

/** Joins two records of the same spending, either of which may lack some of it. */
export function fullerOf(one: Spending, other: Spending, budget: Budget): Spending {
  const bySlice = new Map<number, Charge>();
  for (const record of [one, other]) {
    // An edit of the period may have put several charges into one slice.
    const sliced = record.reduce<Spending>((all, charge) => withCharge(all, budget, charge), []);
    for (const charge of sliced) {
      const { at, points } = bySlice.get(sliceOf(charge, budget)) ?? charge;
      const fuller = { at: Math.max(at, charge.at), points: Math.max(points, charge.points) };
      bySlice.set(sliceOf(charge, budget), fuller);
    }
  }
  return [...bySlice.values()].sort(byTime);
}

/** `spending` includes what was granted. `refused` is the points that were not, or 0. */
export function verdictOn(
  spending: Spending,
  { points, period }: Budget,
  now: number,
  refused: number,
): Verdict {
  const left = points - totalOf(spending);
  let freed = 0;
  const freeing = refused
    ? spending.find((charge) => left + (freed += charge.points) >= refused)
    : undefined;
  const untilGone = (charge?: Charge): number => (charge ? charge.at + period - now : 0);
  return {
    granted: refused === 0,
    remaining: Math.max(left, 0),
    resetMs: untilGone(spending.at(-1)),
    retryMs: untilGone(freeing),
  };
}

export function printSpending(spending: Spending): string {
  if (spending.length === 0) return '';
  return spending.map(({ at, points }) => `${at}:${points}`).join(' ');
}

export function parseSpending(text: string): Spending {
  if (text === '') return [];
  const charges = text.split(' ').map((pair) => {
    const colon = pair.indexOf(':');
    return { at: Number(pair.slice(0, colon)), points: Number(pair.slice(colon + 1)) };
  });
  return charges.sort(byTime);
}

/** About how much memory a client's name and its record take. */
export function spendingBytes({ length }: Spending): number {
  return 256 + 64 * length;
}

function sliceOf({ at }: Charge, budget: Budget): number {
  return Math.floor(at / sliceLengthOf(budget));
}

function byTime(one: Charge, other: Charge): number {
  return one.at - other.at;
}
