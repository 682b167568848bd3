import {
  isAbstract,
  ROOT_TYPES,
  type FieldModel,
  type FieldRoute,
  type Purpose,
  type ReachableSubgraphs,
  type TypeModel,
} from '../../../../supergraph/src/index.js';
import { OperationError } from '../../operation-error.js';
import type { OperationType } from '../../plan.js';
import type { PlanningContext } from '../context.js';
import type { FetchGroup, FieldRequest, GroupBase } from '../fetch-graph/fetch-group.js';
import type { Deferral } from '../fetch-graph/planned-response.js';
import type { FetchSelection, PathNode, PlannedField } from './path-node.js';

/** The objects of one type at one path, within one `@defer` fragment. */
export interface PlanningScope {
  readonly context: PlanningContext;
  readonly assignment: Assignment;
  readonly node: PathNode;
  readonly type: TypeModel;
  readonly deferral: Deferral;
}

/** The stage's work so far, and the one place where it calls back into itself. */
export interface Assignment {
  readonly groups: FetchGroup[];
  /** A group's key and inputs are fields too, which may need groups of their own. */
  readonly planInputField: (
    scope: PlanningScope,
    request: FieldRequest,
    purpose: Purpose,
  ) => PlannedField;
  /** An input of an abstract type needs `__typename`, which may take a lookup. */
  readonly planTypenames: (scope: PlanningScope) => void;
}

const EFFORT_OF_A_GROUP = 10;

/** The scope of all the objects at a node, as the type that their field is declared with. */
export function scopeOfNode(
  { context, assignment }: Pick<PlanningScope, 'context' | 'assignment'>,
  node: PathNode,
): PlanningScope {
  return { context, assignment, node, type: node.type, deferral: node.deferral };
}

export function selectionsOf({ node, type, deferral }: PlanningScope): FetchSelection[] {
  return node.selectionsFor(type, deferral);
}

/** What can be fetched for these objects, starting from the subgraphs that have them already. */
export function reachableFrom(scope: PlanningScope): ReachableSubgraphs {
  return scope.context.queryGraph.reachable(scope.type, selectionsOf(scope));
}

/** The routes that hold for this request, whose progressive overrides have been decided. */
export function routesOf(
  { decisions }: PlanningContext,
  reachable: ReachableSubgraphs,
  field: FieldModel,
  purpose: Purpose,
): FieldRoute[] {
  const routes = reachable.routes(field, purpose);
  if (purpose === 'key') return routes;
  return routes.filter(
    ({ source: { label } }) =>
      !label || decisions.ask({ kind: 'label', name: label.name }) === label.on,
  );
}

/** What every kind of group has, for the objects of this scope. */
export function groupBase(
  { node, type, deferral }: PlanningScope,
  subgraph: string,
  dependsOn: Iterable<FetchGroup> = [],
): GroupBase {
  return {
    subgraph,
    node,
    onlyType: isAbstract(node.type) && type.kind === 'object' ? type : undefined,
    deferral,
    dependsOn: new Set([...node.prerequisites, ...dependsOn]),
    precedingFields: node.precedingFields,
  };
}

export function addGroup<Group extends FetchGroup>(scope: PlanningScope, group: Group): Group {
  scope.context.effort.spend(EFFORT_OF_A_GROUP);
  scope.assignment.groups.push(group);
  return group;
}

/** All below the client's root fields is queried, unless a field returns the mutation type itself. */
export function operationTypeOf({ context, node, type }: PlanningScope): OperationType {
  if (!node.parent) return context.definition.operation;
  return type.name === ROOT_TYPES.mutation ? 'mutation' : 'query';
}

/** Names only what the client wrote, since the route that failed may lead through hidden fields. */
export function unreachable(name?: string): OperationError {
  const subject = name ? `The field "${name}"` : 'A field of this operation';
  return OperationError.of(
    'PLANNING_FAILED',
    `${subject} cannot be fetched from where it is asked for.`,
  );
}
