import { beforeEach, describe, expect, it } from '@jest/globals';
import { CircuitBreaker } from './circuit-breaker.js';

describe('CircuitBreaker', () => {
  let time: number;
  let breaker: CircuitBreaker;
  const fail = (times: number) => Array.from({ length: times }, () => breaker.recordFailure());

  beforeEach(() => {
    time = 0;
    breaker = new CircuitBreaker({ failures: 3, resetAfter: 100 }, () => time);
  });

  it('counts only failures in a row', () => {
    fail(2);
    breaker.recordSuccess();
    fail(2);
    expect(breaker.admits()).toBe(true);
    fail(1);
    expect(breaker.admits()).toBe(false);
  });

  it('lets one trial through in each period, whatever becomes of it', () => {
    fail(3);
    for (time of [100, 200]) expect([breaker.admits(), breaker.admits()]).toEqual([true, false]);
  });

  it('closes when a trial succeeds', () => {
    fail(3);
    breaker.recordSuccess();
    expect([breaker.admits(), breaker.admits()]).toEqual([true, true]);
  });
});
