import {
  itemType,
  ROOT_TYPES,
  type FieldRoute,
  type ReachableSubgraphs,
  type TypeModel,
} from '../../../../supergraph/src/index.js';
import type { PlanningContext } from '../context.js';
import type { FieldRequest } from '../fetch-graph/fetch-group.js';
import { addOutgoingField, addSourceSelection } from './add-field.js';
import { selectionFor } from './open-selection.js';
import type { PathNode } from './path-node.js';
import { reachableFrom, routesOf, selectionsOf, unreachable, type PlanningScope } from './scope.js';

/**
 * When no lookup leads to a field, another subgraph may still return the same objects, if it is asked
 * for the parent's field too. That is how namespaces and shared types without keys work. This adds one
 * such subgraph that `suffices`, or else all of them if they suffice together.
 */
export function refetchParent(
  scope: PlanningScope,
  suffices: (reachable: ReachableSubgraphs) => boolean,
  isUsable: (route: FieldRoute) => boolean = () => true,
): void {
  const { context, node, type } = scope;
  const { queryGraph } = context;
  const open = selectionsOf(scope);
  const isOpen = (route: FieldRoute): boolean =>
    open.some(({ locationId }) => locationId === queryGraph.resultLocation(route).locationId);
  const others = parentRoutes(context, node)
    .filter((route) => canReturn(context, route, type) && isUsable(route) && !isOpen(route))
    .sort((left, right) => left.depth - right.depth);
  const reachableWith = (routes: readonly FieldRoute[]): ReachableSubgraphs =>
    queryGraph.reachable(type, [
      ...open,
      ...routes.map((route) => queryGraph.resultLocation(route)),
    ]);
  const single = others.find((route) => suffices(reachableWith([route])));
  if (!single && !suffices(reachableWith(others))) return;
  for (const route of single ? [single] : others) fetchAgain(scope, route);
}

/**
 * A lookup has to wait for its key. If its subgraph shares every field from the query's root down to
 * the object, asking it for that path too saves the round. Returns whether it is asked.
 */
export function refetchSharedPath(scope: PlanningScope, { locationId }: FieldRoute): boolean {
  const path: [PlanningScope, FieldRoute][] = [];
  let below = scope;
  const isOpen = (): boolean => selectionsOf(below).some((one) => one.locationId === locationId);
  while (below.node.parent) {
    const route = sharedParentRoute(below, locationId);
    if (!route || isOpen()) return false;
    path.unshift([below, route]);
    below = { ...below, node: below.node.parent, type: below.node.parent.type };
    if (below.node.parent && isOpen()) break;
  }
  if (!below.node.parent && below.type.name !== ROOT_TYPES.query) return false;
  for (const [step, route] of path) fetchAgain(step, route);
  return path.length > 0;
}

/** Only Federation promises that a shared field has one value. Lists are left out, as their order may differ. */
function sharedParentRoute(
  { context, node, deferral }: PlanningScope,
  subgraph: string,
): FieldRoute | undefined {
  const { sources, type } = node.parentFields[0].request.field;
  if (sources.length < 2 || itemType(type) || deferral !== node.deferral) return undefined;
  if (node.type.kind !== 'object' || node.parent!.type.kind !== 'object') return undefined;
  const isFederation = (name: string): boolean =>
    context.supergraph.subgraphs.get(name)?.dialect === 'federation';
  if (!isFederation(subgraph) || !isFederation(node.firstSource.subgraph)) return undefined;
  const source = sources.find((one) => one.subgraph === subgraph && !one.via);
  const resolves =
    source && !source.external && !source.standby && !source.requires && !source.label;
  return resolves ? { source, locationId: subgraph, depth: 0 } : undefined;
}

/** Every route by which a node's parent field could be fetched, if the fields above it were refetched too. */
export function parentRoutes(context: PlanningContext, node: PathNode): FieldRoute[] {
  const { queryGraph, effort } = context;
  const { parent, parentFields } = node;
  if (!parent || parentFields[0].request.field.delegation) return [];
  // Asking twice for a mutation would repeat its side effect. A namespace has none.
  if (!parent.parent && parent.type.name !== ROOT_TYPES.query && !node.type.namespace) return [];
  const above = parentRoutes(context, parent);
  const [first, ...rest] = parentFields.map(({ type, request }) => {
    effort.spend(1);
    const open = parent.selectionsFor(type, parent.deferral);
    const further = above
      .filter((route) => canReturn(context, route, type))
      .map((route) => queryGraph.resultLocation(route))
      .filter(({ locationId }) => !open.some((selection) => selection.locationId === locationId));
    return routesOf(
      context,
      queryGraph.reachable(type, [...open, ...further]),
      request.field,
      'value',
    );
  });
  return first.filter(({ locationId }) =>
    rest.every((routes) => routes.some((route) => route.locationId === locationId)),
  );
}

function canReturn({ types }: PlanningContext, { source }: FieldRoute, type: TypeModel): boolean {
  return type.kind !== 'object' || types.resultTypes(source).includes(type.name);
}

/** Asks one more subgraph for the parent's field, under the same alias, so that the results merge. */
function fetchAgain(scope: PlanningScope, route: FieldRoute): void {
  const { node, deferral } = scope;
  const parents = node.parentFields.map(({ type, request }) => {
    const parent = { ...scope, node: node.parent!, type };
    const own = routeThrough(parent, request, route.locationId);
    return { parent, request, source: own.source, selection: selectionFor(parent, own) };
  });
  // Another `@defer` fragment may have put the field into the same call, which can hold it only once.
  const asked = parents
    .map(({ parent, selection }) =>
      selection.outgoing.find(selection.via ?? parent.type.name, node.alias),
    )
    .find((field) => field?.selection);
  const below = addSourceSelection(scope, node, route, deferral, asked?.selection);
  for (const { parent, request, source, selection } of parents) {
    const field = { alias: node.alias, request, source, child: node, selection: below.outgoing };
    addOutgoingField(parent, selection, field);
    below.groups.push(...selection.groups);
  }
}

function routeThrough(
  scope: PlanningScope,
  { field }: FieldRequest,
  locationId: string,
): FieldRoute {
  const find = (reachable: ReachableSubgraphs): FieldRoute | undefined =>
    routesOf(scope.context, reachable, field, 'value').find(
      (route) => route.locationId === locationId,
    );
  if (!find(reachableFrom(scope)))
    refetchParent(scope, (reachable) => find(reachable) !== undefined);
  const route = find(reachableFrom(scope));
  if (!route) throw unreachable();
  return route;
}
