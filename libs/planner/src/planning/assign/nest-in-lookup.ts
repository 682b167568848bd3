import { ancestorReadsOf, getOrCreate, type FieldRoute } from '../../../../supergraph/src/index.js';
import type { BoundValue } from '../../plan.js';
import type { FetchGroup, LookupGroup } from '../fetch-graph/fetch-group.js';
import { addField, type ClientRequest } from './add-field.js';
import { InputBinder } from './input-binder.js';
import type { PathNode, PlannedField } from './path-node.js';
import { selectionsOf, type PlanningScope } from './scope.js';

/**
 * A field with `@fromContext` arguments needs no lookup of its own if its objects come from a lookup
 * in the same subgraph, and the context is known before that is sent. Plans it there if so.
 */
export function nestInLookup(
  scope: PlanningScope,
  request: ClientRequest,
  route: FieldRoute,
): PlannedField | undefined {
  const { node, deferral } = scope;
  const { requires, filledArguments = [] } = route.source;
  const readsOnlyAncestors =
    requires?.length === 0 && filledArguments.every((one) => ancestorReadsOf([one]).length > 0);
  if (!readsOnlyAncestors || filledArguments.length === 0) return undefined;
  const selection = selectionsOf(scope).find(({ locationId }) => locationId === route.locationId);
  const [group, ...others] = selection?.groups ?? [];
  if (group?.kind !== 'lookup' || group.lookup.call || others.length > 0) return undefined;
  const levels = group.deferral === deferral ? levelsBelow(group, node) : 0;
  if (levels === 0) return undefined;

  const binder = new InputBinder(scope, group.subgraph, 'value');
  const inputs = filledArguments.map(({ value }) => binder.bind(value));
  const items = inputs.flatMap((input) => seenFromAbove(input, levels) ?? []);
  const rounds = new Map<FetchGroup, number>();
  const isEarlier = (other: FetchGroup): boolean => roundOf(other, rounds) < roundOf(group, rounds);
  if (items.length < inputs.length || ![...binder.groups].every(isEarlier)) return undefined;

  for (const earlier of binder.groups) group.dependsOn.add(earlier);
  const { variables } = group.call;
  // An input that has failed turns this field off, and leaves the rest of the lookup as it is.
  const given = filledArguments.map(({ name, type }, index) => {
    const value: BoundValue = { kind: 'first', items: [items[index]] };
    return variables.push({ name, type, value }) - 1;
  });
  const condition =
    variables.push({ name: 'if', type: 'Boolean!', value: { kind: 'allReadable', items } }) - 1;
  const planned = addField(scope, request, route, selection!, { variables: given, condition });
  (group.nestedFields ??= []).push({ path: node.path, alias: planned.alias, inputs });
  return planned;
}

/** 0 unless one field of an object type leads to each level: other selections may be printed as fragments, which take no variables. */
function levelsBelow(group: LookupGroup, start: PathNode): number {
  let levels = 0;
  for (let node = start; node !== group.node; node = node.parent!, levels++) {
    if (node.type.kind !== 'object' || node.parentFields.length !== 1) return 0;
  }
  return levels;
}

/** The same value, read from an object so many levels up. Undefined if it lies in between. */
function seenFromAbove(input: BoundValue, levels: number): BoundValue | undefined {
  if (input.kind !== 'ancestor' || input.whenNull === 'skip') return undefined;
  const options = input.options.map((one) => ({ ...one, levelsUp: one.levelsUp - levels }));
  return options.every(({ levelsUp }) => levelsUp >= 0) ? { ...input, options } : undefined;
}

function roundOf(group: FetchGroup, known: Map<FetchGroup, number>): number {
  return getOrCreate(known, group, () =>
    [...group.dependsOn].reduce((round, other) => Math.max(round, roundOf(other, known) + 1), 0),
  );
}
