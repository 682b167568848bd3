import type { Decisions } from '../decisions.js';
import type { Effort } from '../limits.js';
import type { Plan } from '../plan.js';
import { assignFields } from './assign/assign-fields.js';
import type { Operation, PlanningContext } from './context.js';
import { costFormula } from './cost/cost-formula.js';
import { mergeGroups } from './merge/merge-groups.js';
import { printSteps } from './print/print-steps.js';
import { selectOperation } from './select/selection.js';
import { ResponseShaper } from './shape/response-shaper.js';

const BYTES_PER_EFFORT = 150;
const BYTES_PER_CHARACTER = 6;

/**
 * Plans an operation in five stages, each in the folder of its name. docs/planner.md follows one
 * operation through them.
 *
 *  1. select  Expand fragments, settle `@skip` and `@include`, and deny what the caller may not read.
 *  2. assign  Give each field to a fetch group, which is one call to one subgraph. A group that needs
 *             a key or `@requires` fields has those assigned first, and waits for their groups.
 *  3. merge   Join the groups that can be one call, and put them in order.
 *  4. shape   Say where each value of the response is in the fetched data.
 *  5. print   Write each group as a step, with its GraphQL text.
 *
 * The folder `cost` then notes what the fetched fields weigh.
 */
export function planOperation(operation: Operation, decisions: Decisions, effort: Effort): Plan {
  const { supergraph, definition, schema, hasCustomVariables } = operation;
  const { types, queryGraph } = supergraph;
  const context: PlanningContext = {
    ...operation,
    types,
    queryGraph,
    decisions,
    effort,
    exactNumbers: hasCustomVariables,
    readsAncestors: false,
    comparesArguments: false,
    deferUsages: 0,
  };

  const selection = selectOperation(context);
  const graph = assignFields(context, selection);
  const groups = mergeGroups(context, graph.groups);
  const shaper = new ResponseShaper(context);
  const response = shaper.object(graph.response);
  const { steps, textLength } = printSteps(context, groups, (field) => shaper.field(field));

  return {
    operationType: definition.operation,
    operationName: definition.name?.value,
    steps,
    response,
    deferred: graph.hasDeferrals || shaper.hasDeferred,
    costFormula: costFormula(types, graph.response),
    exactNumbers: context.exactNumbers,
    readsAncestors: context.readsAncestors,
    comparesArguments: context.comparesArguments,
    variablePrefix: freePrefix(context),
    redact: supergraph.redactorFor(schema).redact,
    bytes: Math.ceil(effort.spent * BYTES_PER_EFFORT + textLength * BYTES_PER_CHARACTER),
  };
}

function freePrefix({ definition }: PlanningContext): string {
  const names = (definition.variableDefinitions ?? []).map(({ variable }) => variable.name.value);
  for (let attempt = 0; ; attempt++) {
    const prefix = attempt === 0 ? '_' : `v${attempt}_`;
    if (!names.some((name) => name.startsWith(prefix))) return prefix;
  }
}
