import type { Step, Plan } from '../../planner/src/index.js';

/** What the executor works out once for a plan. */
export interface Program {
  readonly firstSteps: readonly Step[];
  /** For each step, how many others it waits for. */
  readonly waits: readonly number[];
  readonly stepsByDeferral: readonly number[];
  /** By subgraph, a size of request that it took after it had refused larger ones. */
  takenBytes: Map<string, number> | undefined;
}

const PROGRAM = Symbol('program');

/** Kept on the plan itself, so that it goes when the plan does. */
export function programOf(plan: Plan & { [PROGRAM]?: Program }): Program {
  return (plan[PROGRAM] ??= {
    firstSteps: plan.steps.filter(({ dependsOn }) => dependsOn.length === 0),
    waits: plan.steps.map(({ dependsOn }) => dependsOn.length),
    stepsByDeferral: countByDeferral(plan.steps),
    takenBytes: undefined,
  });
}

function countByDeferral(steps: readonly Step[]): number[] {
  const counts = [0];
  for (const { deferral } of steps) counts[deferral] = (counts[deferral] ?? 0) + 1;
  return counts;
}
