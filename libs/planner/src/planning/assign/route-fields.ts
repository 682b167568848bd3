import {
  cheapest,
  isAbstract,
  itemType,
  ROOT_TYPES,
  type FieldModel,
  type FieldRoute,
  type FieldSource,
  type ReachableSubgraphs,
} from '../../../../supergraph/src/index.js';
import type { SelectedField } from '../select/selection.js';
import type { ClientRequest } from './add-field.js';
import { bestBelow, fewestCalls } from './choose-routes.js';
import { selectionFor } from './open-selection.js';
import type { PlannedField } from './path-node.js';
import { planClientField } from './plan-field.js';
import { refetchParent, refetchSharedPath } from './refetch-parent.js';
import { reachableFrom, routesOf, unreachable, type PlanningScope } from './scope.js';

/**
 * Decides which subgraph each of the client's fields on one object comes from, by four rules.
 *  A. A field stays in a subgraph that has the object already, if one resolves it.
 *  B. If no lookup leads to a field, the object is fetched from a further subgraph too.
 *  C. The fewest subgraphs that resolve the rest are looked up, the nearest first.
 *  D. Each remaining field goes to one of those, in the client's order.
 */
export function routeFields(
  scope: PlanningScope,
  fields: readonly SelectedField[],
): Map<SelectedField, PlannedField> {
  const { context, node } = scope;
  const planned = new Map<SelectedField, PlannedField>();
  const routesFor = (field: SelectedField, reachable: ReachableSubgraphs): FieldRoute[] =>
    routesOf(context, reachable, field.model!, 'value');
  const plan = (field: SelectedField, route: FieldRoute | undefined): void =>
    void planned.set(field, planClientField(scope, requestOf(field), route));

  // A. Stay.
  let reachable = reachableFrom(scope);
  const remaining = fields.filter((field) => {
    const local = node.parent ? routesFor(field, reachable).filter(({ depth }) => depth === 0) : [];
    if (local.length > 0) plan(field, bestBelow(context, field, local)[0]);
    return local.length === 0;
  });
  if (remaining.length === 0) return planned;
  const routed = remaining.filter(({ model }) => !model!.delegation);

  // B. Refetch the parent.
  for (const field of routed) {
    if (routesFor(field, reachable).length > 0) continue;
    refetchParent(
      scope,
      (wider) => routesFor(field, wider).length > 0,
      (route) => resolvesForAllTypes(scope, field, route),
    );
    reachable = reachableFrom(scope);
    if (routesFor(field, reachable).length === 0) throw unreachable(field.node.name.value);
  }

  // C. Choose subgraphs, and open their lookups.
  const candidates = new Map(
    routed.map((field) => [field, bestBelow(context, field, routesFor(field, reachable))]),
  );
  const chosen = fewestCalls([...candidates.values()]).sort(
    (left, right) => left.depth - right.depth,
  );
  for (const route of chosen) {
    if (!route.source.requires && node.parent && !refetchSharedPath(scope, route))
      selectionFor(scope, route, scope.deferral !== node.deferral);
  }

  // D. Add the fields.
  const chosenLocations = new Set(chosen.map(({ locationId }) => locationId));
  for (const field of remaining) {
    const routes = candidates
      .get(field)
      ?.filter(({ locationId }) => chosenLocations.has(locationId));
    const route = routes && cheapest(routes, ({ depth }) => depth)[0];
    plan(field, route);
    if (!route || !findsOwnObjectsOnly(scope, field.model!)) continue;
    planned.get(field)!.alternatives = routesFor(field, reachable)
      .filter(({ locationId }) => locationId !== route.locationId)
      .map((other) => planClientField(scope, requestOf(field), other));
  }
  return planned;
}

/**
 * In Composite Schemas, a shared lookup such as Relay's `node` finds only its own subgraph's objects.
 * So every subgraph is asked.
 */
function findsOwnObjectsOnly({ context, type }: PlanningScope, field: FieldModel): boolean {
  const { types, supergraph } = context;
  if (field.sources.length < 2 || type.name !== ROOT_TYPES.query || itemType(field.type))
    return false;
  const result = types.find(field.type);
  const isLookup = ({ subgraph, name }: FieldSource): boolean =>
    supergraph.subgraphs.get(subgraph)!.dialect === 'composite' &&
    types
      .possibleTypes(result!)
      .flatMap((typeName) => types.get(typeName).lookups)
      .some((lookup) => lookup.subgraph === subgraph && lookup.call?.[0].field === name);
  return result !== undefined && isAbstract(result) && field.sources.some(isLookup);
}

/**
 * A field asked of an interface must come whole from one subgraph. Two that each resolve it for some
 * of the types might disagree on the type of an object, and then neither would give the field.
 */
function resolvesForAllTypes(
  { context, node }: PlanningScope,
  field: SelectedField,
  route: FieldRoute,
): boolean {
  if (!field.onInterface) return true;
  const { types, queryGraph } = context;
  return node.typeNames.every((name) => {
    const type = types.get(name);
    const reachable = queryGraph.reachable(type, [queryGraph.resultLocation(route)]);
    return reachable.routes(type.fields.get(field.model!.name)!, 'value').length > 0;
  });
}

function requestOf({
  responseKey,
  model,
  node,
  selection,
  fragments,
  onInterface,
}: SelectedField): ClientRequest {
  const directives = node.directives?.filter(
    ({ name }) => name.value !== 'skip' && name.value !== 'include',
  );
  return {
    field: model!,
    args: node.arguments ?? [],
    directives,
    fragments,
    responseKey,
    selection,
    onInterface,
  };
}
