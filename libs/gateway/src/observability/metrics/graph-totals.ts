import type { ServedGraph } from '../../core/index.js';
import type { LiveGraph } from '../../schema/index.js';

type CacheCount = 'hits' | 'misses';

/** Adds up the plan cache's counts across reloads, as each new graph has a new planner. */
export class GraphTotals {
  reloads = 0;
  private readonly carried = { hits: 0, misses: 0 };

  constructor(private readonly liveGraph: LiveGraph) {
    liveGraph.events$.subscribe((event) => {
      if (event.type === 'swap' && event.previous) this.carryOver(event.previous, event.graph);
    });
  }

  planCache(count: CacheCount): number {
    return this.carried[count] + (this.liveGraph.current?.planner.stats[count] ?? 0);
  }

  private carryOver(previous: ServedGraph, next: ServedGraph): void {
    if (next.id !== previous.id) this.reloads++;
    // What the next planner has counted so far is its warming, not clients' requests.
    for (const count of ['hits', 'misses'] as const) {
      this.carried[count] += previous.planner.stats[count] - next.planner.stats[count];
    }
  }
}
