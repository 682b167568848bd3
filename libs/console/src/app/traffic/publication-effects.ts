import type { PublicationMark, TrafficPoint, TrafficSeries } from '../../index.js';
import { sum } from '../core/format.js';

const STEPS_COMPARED = 5;
/** Fewer requests than this on either side prove nothing. */
const MIN_COUNT = 20;
/** To count as worse, a figure must grow by a factor, and by enough to be felt. */
const WORSE_ERRORS = { factor: 2, margin: 0.01 };
const WORSE_LATENCY = { factor: 1.5, margin: 20 };

export interface Period {
  readonly count: number;
  readonly errorShare?: number;
  /** The mean of its steps' 95th percentiles, weighted by their counts. */
  readonly p95?: number;
}

export interface PublicationEffect extends PublicationMark {
  readonly before: Period;
  readonly after: Period;
  readonly hasMoreErrors: boolean;
  readonly isSlower: boolean;
}

export const isWorse = (effect: PublicationEffect): boolean =>
  effect.hasMoreErrors || effect.isSlower;

/** The traffic on each side of every publication, up to the next one, so that none takes another's blame. */
export function publicationEffects({
  points,
  publications,
}: Pick<TrafficSeries, 'points' | 'publications'>): PublicationEffect[] {
  const steps = publications.map(({ at }) => points.findLastIndex((point) => point.at <= at));
  const period = (from: number, to: number): Period =>
    periodOf(points.slice(Math.max(0, from), Math.max(0, to)));
  return publications.map((publication, index) => {
    const step = steps[index];
    const previous = steps.findLast((other) => other < step) ?? -Infinity;
    const next = steps.find((other) => other > step) ?? Infinity;
    const start = Math.max(step - STEPS_COMPARED, Math.min(previous + 1, step - 1));
    const end = Math.min(step + 1 + STEPS_COMPARED, next);
    const before = period(start, step);
    // Its own step has traffic from both sides, so that is used only for want of another.
    const later = period(step + 1, end);
    const after = later.count >= MIN_COUNT ? later : period(step, end);
    const grew = (key: 'errorShare' | 'p95', { factor, margin }: typeof WORSE_ERRORS): boolean =>
      Math.min(before.count, after.count) >= MIN_COUNT &&
      (after[key] ?? 0) >= (before[key] ?? Infinity) * factor + margin;
    return {
      ...publication,
      before,
      after,
      hasMoreErrors: grew('errorShare', WORSE_ERRORS),
      isSlower: grew('p95', WORSE_LATENCY),
    };
  });
}

function periodOf(points: readonly TrafficPoint[]): Period {
  const count = sum(points.map((point) => point.count));
  const timed = sum(points.map(({ count, latency }) => (latency ? count : 0)));
  const weighted = sum(points.map(({ count, latency }) => count * (latency?.p95 ?? 0)));
  return {
    count,
    errorShare: count > 0 ? sum(points.map(({ errors }) => errors)) / count : undefined,
    p95: timed > 0 ? weighted / timed : undefined,
  };
}
