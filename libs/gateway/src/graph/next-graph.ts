import { isDeepStrictEqual } from 'node:util';
import type { GatewaySettings } from '../../../config/src/index.js';
import { Planner, type PlannerOptions } from '../../../planner/src/index.js';
import type { Build } from './graph-supply.js';
import type { ServedGraph } from './served-graph.js';
import { warmPlanner } from './warm-planner.js';

/** A served graph, and the options that its planner was made with. */
export interface Generation {
  readonly graph: ServedGraph;
  readonly plannerOptions: PlannerOptions;
}

export function plannerOptionsOf({ limits, http }: GatewaySettings): PlannerOptions {
  const { maxTokens, maxDepth, maxSelections, maxPlanningEffort, planCacheBytes } = limits;
  return {
    limits: { maxTokens, maxDepth, maxSelections, maxPlanningEffort },
    cacheBytes: planCacheBytes,
    introspection: http.introspection,
  };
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
