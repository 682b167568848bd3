import {
  ancestorReadsOf,
  isRootType,
  locationIdOf,
  printFieldSet,
  type FieldRoute,
  type FieldSource,
  type Lookup,
} from '../../../../supergraph/src/index.js';
import {
  OutgoingSelection,
  type BoundCall,
  type LookupGroup,
  type RootGroup,
} from '../fetch-graph/fetch-group.js';
import { InputBinder } from './input-binder.js';
import type { FetchSelection } from './path-node.js';
import {
  addGroup,
  groupBase,
  operationTypeOf,
  reachableFrom,
  selectionsOf,
  unreachable,
  type PlanningScope,
} from './scope.js';

/**
 * The selection set that a field goes into, if it takes this route: one that is open already, or that
 * of a new group. With `apart`, a deferred field gets a group of its own where it can, so that it
 * does not hold up the rest.
 */
export function selectionFor(
  scope: PlanningScope,
  route: FieldRoute,
  apart = false,
): FetchSelection {
  const { locationId, source, provided } = route;
  if (source.requires && !provided) return selectionWithInputs(scope, source);
  const open = selectionsOf(scope).filter((selection) => selection.locationId === locationId);
  if (provided) return open.find((selection) => selection.provided)!;
  const usable = apart ? open.find(({ deferral }) => deferral === scope.deferral) : open[0];
  if (usable) return usable;
  const created = openGroup(scope, route);
  if (created) scope.node.addSelection(created);
  else if (open.length === 0) throw unreachable();
  return created ?? open[0];
}

/**
 * An `@interfaceObject` gives a field for all its objects or for none, so a failure on a type that was
 * not asked for could null an object. Where it can be looked up, that is done for the one type.
 */
export function narrowedToType(
  scope: PlanningScope,
  route: FieldRoute,
  selection: FetchSelection,
): FetchSelection {
  const isForOneType = ({ typeNames = scope.node.typeNames }: FetchSelection): boolean =>
    typeNames.length < 2;
  if (!selection.via || route.provided || isForOneType(selection)) return selection;
  const open = selectionsOf(scope).find(
    (one) => one.locationId === route.locationId && isForOneType(one),
  );
  if (open) return open;
  const created = openGroup(scope, route);
  if (created) scope.node.addSelection(created);
  return created ?? selection;
}

function openGroup(
  scope: PlanningScope,
  { locationId, source }: FieldRoute,
): FetchSelection | undefined {
  const { node, type } = scope;
  if (!node.parent || isRootType(type.name)) {
    const group: RootGroup = {
      kind: 'root',
      operationType: operationTypeOf(scope),
      selection: new OutgoingSelection(type.name),
      ...groupBase(scope, source.subgraph),
    };
    return selectionOf(scope, addGroup(scope, group), undefined);
  }
  const lookup = reachableFrom(scope).lookups.get(locationId)?.lookup;
  return lookup && lookup.key.length > 0 ? lookUp(scope, lookup) : undefined;
}

/**
 * A field with `@requires` gets a lookup of its own, since its inputs may come later than the key, or
 * even from its own subgraph. The merge stage joins it with that subgraph's other lookup if it can.
 */
function selectionWithInputs(scope: PlanningScope, source: FieldSource): FetchSelection {
  const { node, type, deferral } = scope;
  const locationId = locationIdOf(source);
  // A value that is missing above must cost only the field that needs it.
  const reader = ancestorReadsOf(source.filledArguments).length > 0 ? source.name : '';
  const id = `${type.name}|${locationId}|${deferral.id}|${printFieldSet(source.requires!)}|${reader}`;
  return node.inputSelection(id, () => {
    const reachable = reachableFrom(scope);
    const best = reachable.lookups.get(locationId)?.lookup;
    // Required fields travel in an `_entities` representation, unless they are the field's arguments.
    const carriesInputs = (lookup: Lookup): boolean =>
      source.filledArguments !== undefined || !lookup.call;
    const isUsable = (lookup: Lookup): boolean =>
      locationIdOf(lookup) === locationId &&
      carriesInputs(lookup) &&
      reachable.cost(lookup.key, 'key') < Infinity;
    const lookup = best && carriesInputs(best) ? best : type.lookups.find(isUsable);
    if (!lookup) throw unreachable();
    return lookUp(scope, lookup, source);
  });
}

/** Adds the group that looks objects up in a subgraph, after those that fetch its key and inputs. */
export function lookUp(
  scope: PlanningScope,
  lookup: Lookup,
  withInputsOf?: FieldSource,
): FetchSelection {
  const { node, type } = scope;
  const locationId = locationIdOf(lookup);
  if (node.isLookingUp(type, locationId)) throw unreachable();
  const key = new InputBinder(scope, lookup.subgraph, 'key');
  const call = node.whileLookingUp(type, locationId, () =>
    lookup.call ? key.call(lookup.call) : entitiesCall(key, lookup),
  );

  const inputs = new InputBinder(scope, lookup.subgraph, 'value');
  if (withInputsOf && !lookup.call) {
    const [representations] = call.variables;
    const value = inputs.extend(representations.value, withInputsOf.requires!);
    call.variables[0] = { ...representations, value };
  }
  const group: LookupGroup = {
    kind: 'lookup',
    lookup,
    call,
    keyAliases: [...key.aliases],
    selection: new OutgoingSelection(undefined),
    ...groupBase(scope, lookup.subgraph, [...key.groups, ...inputs.groups]),
  };
  return selectionOf(scope, addGroup(scope, group), lookup.via);
}

function entitiesCall(key: InputBinder, lookup: Lookup): BoundCall {
  return {
    segments: [{ field: '_entities', constants: [], variables: [0] }],
    variables: [{ name: 'representations', type: '[_Any!]!', value: key.representation(lookup) }],
  };
}

function selectionOf(
  { type, deferral }: PlanningScope,
  group: RootGroup | LookupGroup,
  via: string | undefined,
): FetchSelection {
  const { subgraph } = group;
  return {
    locationId: locationIdOf({ subgraph, via }),
    subgraph,
    via,
    groups: [group],
    outgoing: group.selection,
    typeNames: [type.name],
    deferral,
  };
}
