import type { LiveGraph, ServedGraph } from '../../schema/index.js';

type CacheCount = 'hits' | 'misses';

/** Counts that outlive a graph, whose planner takes its own with it. */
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
