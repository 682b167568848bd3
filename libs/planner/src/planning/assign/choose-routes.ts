import {
  cheapest,
  printLocation,
  getOrCreate,
  type FieldRoute,
  type ReachableSubgraphs,
} from '../../../../supergraph/src/index.js';
import type { PlanningContext } from '../context.js';
import { routesOf } from './scope.js';
import type { SelectedField, Selection } from '../select/selection.js';

/** What a field counts for if no lookup leads to it, and its parent has to be fetched once more. */
const COST_OF_A_DETOUR = 10;
/** How many choices the search for the fewest calls may try. Its first try is already the greedy one. */
const SEARCH_STEPS = 200;

/** Of a field's routes, those that leave the fewest calls to be made below it. */
export function bestBelow(
  context: PlanningContext,
  field: SelectedField,
  routes: readonly FieldRoute[],
): readonly FieldRoute[] {
  const { selection } = field;
  if (!selection) return routes;
  return cheapest(
    routes,
    (route) =>
      callsBelow(context, selection, route) +
      COST_OF_A_DETOUR * typesMissed(context, selection, route),
  );
}

/** The implementations that the client has fragments for, and that this subgraph never returns. */
function typesMissed(
  { types, schema }: PlanningContext,
  selection: Selection,
  { source }: FieldRoute,
): number {
  if (selection.type.kind !== 'interface') return 0;
  const known = new Set(types.resultTypes(source));
  return types
    .possibleTypes(selection.type)
    .filter((name) => !known.has(name) && schema.getType(name))
    .filter((name) => selection.fieldsOf(types.get(name)).some(({ onInterface }) => !onInterface))
    .length;
}

function callsBelow(context: PlanningContext, selection: Selection, route: FieldRoute): number {
  const location = context.queryGraph.resultLocation(route);
  return getOrCreate(selection.costs, `${route.source.type} ${printLocation(location)}`, () => {
    let calls = 0;
    for (const name of context.types.resultTypes(route.source)) {
      const type = context.types.get(name);
      if (context.schema.getType(name))
        calls += callsFor(
          context,
          selection.fieldsOf(type),
          context.queryGraph.reachable(type, [location]),
        );
    }
    return calls;
  });
}

function callsFor(
  context: PlanningContext,
  fields: readonly SelectedField[],
  reachable: ReachableSubgraphs,
): number {
  context.effort.spend(fields.length);
  const remote: (readonly FieldRoute[])[] = [];
  let calls = 0;
  for (const field of fields) {
    if (!field.model || field.denial || field.model.delegation) continue;
    const routes = routesOf(context, reachable, field.model, 'value');
    const local = routes.filter(({ depth }) => depth === 0);
    const best = bestBelow(context, field, local.length > 0 ? local : routes);
    if (best.length === 0) calls += COST_OF_A_DETOUR;
    else if (field.selection) calls += callsBelow(context, field.selection, best[0]);
    if (best.length > 0 && local.length === 0) remote.push(best);
  }
  return calls + fewestCalls(remote).reduce((sum, { depth }) => sum + depth, 0);
}

/** One route into each subgraph of the cheapest set of subgraphs that resolves every field. */
export function fewestCalls(routesByField: readonly (readonly FieldRoute[])[]): FieldRoute[] {
  const resolves = (routes: readonly FieldRoute[], locationId: string): boolean =>
    routes.some((route) => route.locationId === locationId);
  let best: FieldRoute[] = [];
  let bestCost = Infinity;
  let stepsLeft = SEARCH_STEPS;

  const search = (
    unresolved: readonly (readonly FieldRoute[])[],
    chosen: FieldRoute[],
    cost: number,
  ): void => {
    if (cost >= bestCost || (--stepsLeft < 0 && bestCost < Infinity)) return;
    if (unresolved.length === 0) {
      [best, bestCost] = [chosen, cost];
      return;
    }
    const narrowest = unresolved.reduce((left, right) =>
      right.length < left.length ? right : left,
    );
    const options = narrowest.map((route) => ({
      route,
      rest: unresolved.filter((routes) => !resolves(routes, route.locationId)),
    }));
    options.sort(
      (left, right) => left.route.depth - right.route.depth || left.rest.length - right.rest.length,
    );
    for (const { route, rest } of options) search(rest, [...chosen, route], cost + route.depth);
  };
  search(routesByField, [], 0);
  return best;
}
