import { expect, it } from '@jest/globals';
import { bucketOf, count, totalsOf } from './counters.js';

it.each([0.2, 3, 47, 1000, 600_000])('gives percentiles near %d ms to within a tenth', (scale) => {
  const row = { count: 0 };
  for (let at = 1; at <= 1000; at++)
    count(row, { isError: false, bucket: bucketOf((scale * at) / 500) });
  const { p50, p95, p99 } = totalsOf(row).latency!;
  for (const ratio of [p50 / scale, p95 / scale / 1.9, p99 / scale / 1.98]) {
    expect(Math.abs(ratio - 1)).toBeLessThanOrEqual(0.1);
  }
});
