import {
  cheapest,
  isAbstract,
  isNonNull,
  type FieldRoute,
  type Purpose,
} from '../../../../supergraph/src/index.js';
import { hasDirectives, type FieldRequest } from '../fetch-graph/fetch-group.js';
import { addDelegatedField, addField, type ClientRequest } from './add-field.js';
import { nestInLookup } from './nest-in-lookup.js';
import { narrowedToType, selectionFor } from './open-selection.js';
import { encloses, type FetchSelection, type PlannedField } from './path-node.js';
import { refetchParent } from './refetch-parent.js';
import { reachableFrom, routesOf, unreachable, type PlanningScope } from './scope.js';

/** Plans a field for the client, by the route that was chosen for it. A delegated field has none. */
export function planClientField(
  scope: PlanningScope,
  request: ClientRequest,
  route: FieldRoute | undefined,
): PlannedField {
  const planned =
    (route && nestInLookup(scope, request, route)) ?? reuseOrAdd(scope, request, route);
  planned.isInResponse = true;
  if (planned.outgoing) planned.outgoing.bubbles = isNonNull(request.field.type);
  return planned;
}

function reuseOrAdd(
  scope: PlanningScope,
  request: ClientRequest,
  route: FieldRoute | undefined,
): PlannedField {
  const { node, type } = scope;
  const selection = route && selectionForClient(scope, request, route);
  // If the plan fetches this leaf as an input already, the client can have the same value.
  const first = node.plannedFields(type, request).at(0);
  const isAliased = isAbstract(node.type) && request.responseKey !== request.field.name;
  const isPlainLeaf = !request.selection && !hasDirectives(request) && !isAliased;
  if (isPlainLeaf && first && !first.isInResponse && isUsable(scope, first, 'value')) return first;
  return selection ? addField(scope, request, route, selection) : addDelegatedField(scope, request);
}

function selectionForClient(
  scope: PlanningScope,
  { field, onInterface }: ClientRequest,
  route: FieldRoute,
): FetchSelection {
  const selection = selectionFor(scope, route, scope.deferral !== scope.node.deferral);
  return onInterface || !isNonNull(field.type)
    ? selection
    : narrowedToType(scope, route, selection);
}

/** Plans a field of a key or of `@requires` by its shortest route, unless it is being fetched already. */
export function planInputField(
  scope: PlanningScope,
  request: FieldRequest,
  purpose: Purpose,
): PlannedField {
  const { context, node, type } = scope;
  context.comparesArguments ||= request.args.length > 0;
  const known = node
    .plannedFields(type, request)
    .find(
      (planned) => isUsable(scope, planned, purpose) && !(planned.child && planned.isInResponse),
    );
  if (known) return known;
  if (request.field.delegation) return addDelegatedField(scope, request);
  const findRoutes = (reachable = reachableFrom(scope)): FieldRoute[] =>
    routesOf(context, reachable, request.field, purpose).filter(
      ({ locationId, depth }) => depth === 0 || !node.isLookingUp(type, locationId),
    );
  if (findRoutes().length === 0)
    refetchParent(scope, (reachable) => findRoutes(reachable).length > 0);
  const [route] = cheapest(findRoutes(), ({ depth }) => depth);
  if (!route) throw unreachable();
  return addField(scope, request, route, selectionFor(scope, route));
}

/** A subgraph whose field is overridden still gives it for a key, but not as a value. */
function isUsable(
  scope: PlanningScope,
  { deferral, outgoing }: PlannedField,
  purpose: Purpose,
): boolean {
  if (!encloses(deferral, scope.deferral) || (outgoing && hasDirectives(outgoing.request)))
    return false;
  return purpose === 'key' || !outgoing?.source.standby;
}
