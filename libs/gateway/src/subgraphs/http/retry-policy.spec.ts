import { describe, expect, it } from '@jest/globals';
import { RetrySettings } from '../../../../config/src/index.js';
import { RetryPolicy } from './retry-policy.js';

function policy(settings: Partial<RetrySettings> = {}, random = 1) {
  const clock = { now: 0 };
  const all = Object.assign(new RetrySettings(), { maxRetries: 10 }, settings);
  return {
    clock,
    retries: new RetryPolicy(
      all,
      () => clock.now,
      () => random,
    ),
  };
}

function spendAll(retries: RetryPolicy): number {
  let count = 0;
  while (retries.pauseBefore(1, Infinity) !== undefined) count++;
  return count;
}

describe('the retry policy', () => {
  it.each([
    [1, [100, 200, 400, 500, undefined]],
    [0, [50, 100, 200, 250, undefined]],
  ])('doubles its pause up to the longest, with a jitter of %i', (random, pauses) => {
    const { retries } = policy({ maxRetries: 4, maxDelay: 500 }, random);
    expect([1, 2, 3, 4, 5].map((retry) => retries.pauseBefore(retry, Infinity))).toEqual(pauses);
  });

  it.each([
    ['2', 2100],
    ['5', 5000],
    ['6', undefined],
    ['soon', 100],
    ['-1', 100],
    ['Mon, 01 Jan 2001 00:00:00 GMT', 100],
    ['Fri, 01 Jan 2100 00:00:00 GMT', undefined],
  ])('after "Retry-After: %s" pauses for %s', (header, pause) => {
    expect(policy().retries.pauseBefore(1, Infinity, header)).toBe(pause);
  });

  it('starts no pause that would end past the deadline, and spends nothing on it', () => {
    const { retries } = policy();
    expect(retries.pauseBefore(1, 100)).toBeUndefined();
    expect(spendAll(retries)).toBe(10);
  });

  it('earns retries by successes and by time, and saves only so many', () => {
    const { retries, clock } = policy({ budgetRatio: 0.25 });
    spendAll(retries);
    for (let call = 0; call < 12; call++) retries.recordSuccess();
    expect(spendAll(retries)).toBe(3);
    clock.now += 2000;
    expect(spendAll(retries)).toBe(4);
    clock.now += 3_600_000;
    expect(spendAll(retries)).toBe(10);
  });
});
