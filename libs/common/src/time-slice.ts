import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 5;

/** Lets requests through during work made of many short steps. */
export class TimeSlice {
  private started = performance.now();

  async yieldIfSpent(): Promise<void> {
    if (performance.now() - this.started < SLICE_MS) return;
    await setImmediate();
    this.started = performance.now();
  }
}
