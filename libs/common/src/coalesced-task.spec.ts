import { describe, expect, it } from '@jest/globals';
import { CoalescedTask } from './coalesced-task.js';

describe('CoalescedTask', () => {
  it('serves a burst of requests during a run with one more run', async () => {
    let runs = 0;
    let burst: Promise<void>[] = [];
    const task: CoalescedTask = new CoalescedTask(
      async () => {
        if (++runs === 1) burst = Array.from({ length: 50 }, () => task.request());
      },
      () => undefined,
    );
    await task.request();
    await Promise.all(burst);
    expect(runs).toBe(2);
  });

  it('goes on after a failed run and after failed exclusive work', async () => {
    const errors: unknown[] = [];
    const task = new CoalescedTask(
      () => Promise.reject('run'),
      (error) => errors.push(error),
    );
    await task.request();
    await expect(task.exclusive(() => Promise.reject('work'))).rejects.toBe('work');
    await task.request();
    expect(errors).toEqual(['run', 'run']);
  });
});
