import { expect, it } from '@jest/globals';
import { publicationEffects } from './publication-effects.js';

/** One step is 10 long. Gives, for each publication, whether errors and latency got worse. */
function judge(steps: [count: number, errors: number, p95: number][], times: number[]) {
  const points = steps.map(([count, errors, p95], index) => ({
    at: index * 10,
    rate: count,
    count,
    errors,
    latency: count > 0 ? { p50: p95, p95, p99: p95 } : undefined,
  }));
  const publications = times.map((at) => ({
    at,
    subgraph: 'books',
    action: 'publish' as const,
    changesSchema: true,
  }));
  return publicationEffects({ points, publications }).map((it) => [it.hasMoreErrors, it.isSlower]);
}

type Step = Parameters<typeof judge>[0][number];
const fine: Step = [100, 0, 40];
const failing: Step = [100, 30, 40];
const slow: Step = [100, 0, 400];
const idle: Step = [0, 0, 0];

it('blames only the publication that trouble followed, not the one before or the fix', () => {
  const steps = [fine, fine, fine, failing, failing, failing, failing, fine];
  expect(judge(steps, [15, 35, 65])).toEqual([
    [false, false],
    [true, false],
    [false, false],
  ]);
});

it('judges a publication in the latest step by that step', () => {
  expect(judge([fine, fine, slow], [21])).toEqual([[false, true]]);
});

it.each<[string, Step[]]>([
  ['with no traffic before it', [idle, idle, failing]],
  ['on a handful of requests', [[5, 0, 40], idle, [5, 5, 900]]],
  ['for a change too small to feel', [[1000, 1, 2], idle, [1000, 4, 9]]],
])('blames none %s', (_, steps) => {
  expect(judge(steps, [15])).toEqual([[false, false]]);
});
