import { isDeepStrictEqual } from 'node:util';
import type { Build } from '../../../graph/src/index.js';
import { Planner, type PlannerOptions } from '../../../planner/src/index.js';
import type { ServedGraph } from '../core/index.js';
import { warmPlanner } from './warm-planner.js';

/** A served graph, and the options that its planner was made with. */
export interface Generation {
  readonly graph: ServedGraph;
  readonly plannerOptions: PlannerOptions;
}

/** Reuses what has not changed: the planner with its caches, or the whole generation. */
export async function nextGeneration(
  current: Generation | undefined,
  { id, supergraph }: NonNullable<Build['composed']>,
  endpoints: ReadonlyMap<string, string>,
  plannerOptions: PlannerOptions,
): Promise<Generation> {
  if (
    current?.graph.supergraph === supergraph &&
    isDeepStrictEqual(current.plannerOptions, plannerOptions)
  ) {
    if (isDeepStrictEqual(current.graph.endpoints, endpoints)) return current;
    return { graph: { ...current.graph, endpoints }, plannerOptions };
  }
  const planner = new Planner(supergraph, plannerOptions);
  if (current) await warmPlanner(planner, current.graph.planner);
  return { graph: { id, supergraph, planner, endpoints }, plannerOptions };
}
