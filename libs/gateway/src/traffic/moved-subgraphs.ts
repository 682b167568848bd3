import { mergeMap, type Observable } from 'rxjs';
import type { LiveGraph } from '../schema/index.js';

/** Emits each subgraph whose address changes: what went wrong at one says nothing of the next. */
export function movedSubgraphs({ events$ }: LiveGraph): Observable<string> {
  return events$.pipe(
    mergeMap((event) => {
      if (event.type !== 'swap' || !event.previous) return [];
      const [before, after] = [event.previous, event.graph];
      return [...before.supergraph.subgraphs.keys()].filter(
        (name) => before.endpoints.get(name) !== after.endpoints.get(name),
      );
    }),
  );
}
