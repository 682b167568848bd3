import type { Latency, TrafficTotals } from '../../../../console/src/index.js';
import { addCounters, type Counters } from '../../../../registry/src/index.js';

// A latency is counted under the number of its bucket. These are stored, so they never change.
const LEAST_MS = 0.1;
const GROWTH = 1.2;
const LAST_BUCKET = 100;
const BUCKETS_PER_LOG = 1 / Math.log(GROWTH);

/** One operation or call. */
export interface Sample {
  readonly isError: boolean;
  /** Undefined if it is not timed. */
  readonly bucket?: number;
  readonly cost?: number;
}

export function bucketOf(ms: number): number {
  const bucket = Math.round(Math.log(ms / LEAST_MS) * BUCKETS_PER_LOG);
  return bucket > 0 ? Math.min(bucket, LAST_BUCKET) : 0;
}

export function count(row: Counters, { isError, bucket, cost }: Sample): void {
  row.count += 1;
  if (isError) countError(row);
  if (bucket !== undefined) row[bucket] = (row[bucket] ?? 0) + 1;
  if (cost === undefined) return;
  row.cost = (row.cost ?? 0) + cost;
  row.costed = (row.costed ?? 0) + 1;
}

export function countError(row: Counters): void {
  row.errors = (row.errors ?? 0) + 1;
}

export function sumOf(rows: readonly Counters[]): Counters {
  return rows.reduce(addCounters, { count: 0 });
}

export function totalsOf(row: Counters): TrafficTotals {
  // A subscription may fail in a later step than the one that counted it.
  return {
    count: row.count,
    errors: Math.min(row.errors ?? 0, row.count),
    latency: latencyOf(row),
  };
}

function latencyOf(row: Counters): Latency | undefined {
  const reached: number[] = [];
  let timed = 0;
  for (let bucket = 0; bucket <= LAST_BUCKET; bucket++) reached.push((timed += row[bucket] ?? 0));
  if (timed === 0) return undefined;
  const percentile = (share: number): number =>
    rounded(LEAST_MS * GROWTH ** reached.findIndex((sum) => sum >= share * timed));
  return { p50: percentile(0.5), p95: percentile(0.95), p99: percentile(0.99) };
}

export function rounded(value: number): number {
  return Number(value.toPrecision(3));
}
