import { OperationTypeNode } from 'graphql';
import type { PlanningContext } from '../context.js';
import type { FetchGroup } from '../fetch-graph/fetch-group.js';
import type { ResponseObject } from '../fetch-graph/planned-response.js';
import type { Selection } from '../select/selection.js';
import { PathNode } from './path-node.js';
import { planInputField } from './plan-field.js';
import { planMutation } from './plan-mutation.js';
import { ObjectPlanner } from './plan-object.js';
import { planTypenames } from './runtime-types.js';

/** The calls that an operation needs, and which of their aliases each field of the response reads. */
export interface FetchGraph {
  readonly groups: readonly FetchGroup[];
  readonly response: ResponseObject;
  readonly hasDeferrals: boolean;
}

/**
 * Gives each field to a fetch group. The files of this folder call each other in this order:
 *
 *   plan-object     walks the operation, one node for each path
 *   route-fields    chooses a subgraph for each field of one object
 *   plan-field      plans one field, for the client or as an input
 *   refetch-parent  reaches a subgraph that has no lookup
 *   nest-in-lookup  saves a `@fromContext` field its own lookup
 *   add-field       writes the field into a selection set
 *   open-selection  finds that selection set, or starts a group for it
 *   input-binder    says where the group reads its key and inputs, and has `plan-field` fetch those
 */
export function assignFields(context: PlanningContext, selection: Selection): FetchGraph {
  const groups: FetchGroup[] = [];
  const planner = new ObjectPlanner(context, { groups, planInputField, planTypenames });
  const root = new PathNode(context.types, undefined, '', selection.type, { id: 0 }, new Map());
  const response =
    context.definition.operation === OperationTypeNode.MUTATION
      ? planMutation(planner, root, selection)
      : planner.object(root, selection);
  return { groups, response, hasDeferrals: planner.deferrals > 0 };
}
