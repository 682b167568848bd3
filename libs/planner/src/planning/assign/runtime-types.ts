import { cheapest } from '../../../../supergraph/src/index.js';
import type { Selection } from '../select/selection.js';
import { lookUp } from './open-selection.js';
import { parentRoutes } from './refetch-parent.js';
import { reachableFrom, routesOf, unreachable, type PlanningScope } from './scope.js';

/* Each function here takes the scope of a whole node, whose type is an interface or a union. */

/**
 * Whether the objects can be planned as their interface. That saves the call for their types where
 * they come from an `@interfaceObject`, and is all there is for an interface without implementations.
 */
export function plansAsInterface(scope: PlanningScope, selection: Selection): boolean {
  const { context, node } = scope;
  const { types, schema } = context;
  if (node.type.kind !== 'interface') return false;
  if (node.typeNames.length > 0 && !node.firstSource.via) return false;
  const fields = selection.fieldsOf(node.type);
  if (selection.hasConditions || fields.some(({ model }) => !model || model.delegation))
    return false;
  if (node.typeNames.length === 0) return true;
  // A hidden type, or a guard on one type's field, makes the response depend on the type.
  const treatsAllAlike = node.typeNames.every(
    (name) =>
      schema.getType(name) &&
      fields.every(({ model }) => !types.get(name).fields.get(model!.name)?.access),
  );
  const reachable = reachableFrom(scope);
  return (
    treatsAllAlike &&
    fields.every(({ model }) => routesOf(context, reachable, model!, 'value').length > 0)
  );
}

/** An `@interfaceObject` does not know the types of its objects, so a subgraph that does is asked. */
export function planTypenames(scope: PlanningScope): void {
  if (scope.node.knowsTypenames) return;
  const knowing = [...reachableFrom(scope).lookups.values()].filter(({ lookup }) => !lookup.via);
  const [route] = cheapest(knowing, ({ depth }) => depth);
  if (!route) throw unreachable();
  scope.node.addTypenameSource(lookUp(scope, route.lookup));
}

/**
 * In Federation a shared field has the same value in every subgraph, so only the union members that
 * all of them know can occur. Returns the others, for which nothing is fetched.
 */
export function impossibleMembers({ context, node }: PlanningScope): readonly string[] {
  const { types, supergraph } = context;
  if (node.type.kind !== 'union' || node.parentFields[0].request.field.sources.length < 2)
    return [];
  const sources = parentRoutes(context, node).map(({ source }) => source);
  if (sources.some(({ subgraph }) => supergraph.subgraphs.get(subgraph)!.dialect !== 'federation'))
    return [];
  const impossible = node.typeNames.filter((name) =>
    sources.some((source) => !types.resultTypes(source).includes(name)),
  );
  // With no member in common, the subgraphs plainly do not give the same value.
  return impossible.length < node.typeNames.length ? impossible : [];
}
