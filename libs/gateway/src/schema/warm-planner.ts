import { TimeSlice } from '../../../common/src/index.js';
import type { Planner } from '../../../planner/src/index.js';

const ALWAYS_WARMED = 10;
const MOST_WARMED = 200;
/** The swap waits for this, and a publication should be live within 100 ms. */
const BUDGET_MS = 25;

/** Plans the most used operations on the next graph, so that its first requests do not have to. */
export async function warmPlanner(next: Planner, current: Planner): Promise<void> {
  const started = performance.now();
  const slice = new TimeSlice();
  for (const [index, use] of current.mostUsed(MOST_WARMED).entries()) {
    if (index >= ALWAYS_WARMED && performance.now() - started > BUDGET_MS) return;
    await slice.yieldIfSpent();
    next.warm(use);
  }
}
