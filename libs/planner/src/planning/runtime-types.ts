import { cheapest, unique } from '../../../supergraph/src/index.js';
import type { Context } from './context.js';
import type { Position } from './draft.js';
import { offersOf, reachOf, unreachable, type Holder } from './holder.js';
import type { Selection } from './selection.js';
import { lookUp } from './sites.js';
import { possibleArrivals } from './widen.js';

/** What `__typename` holds for a type at this position: its name in the subgraph that said it. */
export function ownTypeNames({ types }: Context, position: Position, typeName: string): string[] {
  return unique([...position.namers].map((subgraph) => types.ownName(typeName, subgraph)));
}

function holderOfInterface(context: Context, position: Position): Holder {
  return { context, position, type: position.type, deferral: position.deferral };
}

/**
 * Whether the objects can be planned as their interface. That saves the call for their types where
 * they come from an `@interfaceObject`, and is all there is for an interface without any.
 */
export function plansAsInterface(
  context: Context,
  position: Position,
  selection: Selection,
): boolean {
  const { types, schema } = context;
  if (position.type.kind !== 'interface') return false;
  if (position.typeNames.length > 0 && !position.arrivals[0].via) return false;
  const fields = selection.fieldsOf(position.type);
  if (selection.hasConditions || fields.some(({ model }) => !model || model.delegation))
    return false;
  if (position.typeNames.length === 0) return true;
  const treatsAllAlike = position.typeNames.every(
    (name) =>
      schema.getType(name) &&
      fields.every(({ model }) => !types.get(name).fields.get(model!.name)?.access),
  );
  const reach = reachOf(holderOfInterface(context, position));
  return (
    treatsAllAlike &&
    fields.every(({ model }) => offersOf(context, reach, model!, 'value').length > 0)
  );
}

/** An `@interfaceObject` does not know the types of its objects, so they are asked of one who does. */
export function resolveTypes(context: Context, position: Position): void {
  if (position.namers.size > 0) return;
  const holder = holderOfInterface(context, position);
  const knowing = [...reachOf(holder).entries.values()].filter(({ lookup }) => !lookup.via);
  const [entry] = cheapest(knowing, ({ depth }) => depth);
  if (!entry) throw unreachable();
  const site = lookUp(holder, entry.lookup);
  site.selection.needsTypename = true;
  position.sites.push({ ...site, typeNames: undefined });
  position.namers.add(site.subgraph);
  position.prerequisites.add(site.steps[0]);
}

/**
 * Federation has a shared field give the same answer in every subgraph, so only members that all
 * of them know can occur. Returns the others, for which nothing is fetched.
 */
export function ruledOutMembers(context: Context, position: Position): readonly string[] {
  const { types, supergraph } = context;
  if (position.type.kind !== 'union' || position.inlets[0].request.field.sources.length < 2)
    return [];
  const offers = possibleArrivals(context, position);
  if (
    offers.some(({ source }) => supergraph.subgraphs.get(source.subgraph)!.dialect !== 'federation')
  )
    return [];
  return position.typeNames.filter((name) =>
    offers.some(({ source }) => !types.resultTypes(source).includes(name)),
  );
}
