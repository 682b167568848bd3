import { jest } from '@jest/globals';

/**
 * Stops the global timers and `performance.now()`, so that only the test moves them. Call it before
 * starting what uses them. `Date` and `node:timers/promises` stay real, and so `eventually` works.
 */
export function manualClock() {
  jest.useFakeTimers({
    doNotFake: ['Date', 'hrtime', 'nextTick', 'queueMicrotask', 'setImmediate', 'clearImmediate'],
  });
  return {
    advance: (ms: number) => jest.advanceTimersByTime(ms),
    close: () => void jest.useRealTimers(),
  };
}
