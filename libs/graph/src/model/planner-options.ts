import type { GatewaySettings } from '../../../config/src/index.js';
import type { PlannerOptions } from '../../../planner/src/index.js';

export function plannerOptionsOf({ limits, http }: GatewaySettings): PlannerOptions {
  const { maxTokens, maxDepth, maxSelections, maxPlanningEffort, planCacheBytes } = limits;
  return {
    limits: { maxTokens, maxDepth, maxSelections, maxPlanningEffort },
    cacheBytes: planCacheBytes,
    introspection: http.introspection,
  };
}
