import { append, type TypeModel, type Work } from '../../../supergraph/src/index.js';
import type { SourceSchema, SourceType } from '../source/source-schema.js';
import type { Draft } from './draft.js';

/**
 * A service may have hidden every way to its share in a type that others have too. The fields,
 * interfaces and union members that only such shares give are hidden along with those ways.
 */
export function* hideClosedShares({ model, members }: Draft): Work {
  const hiding = [...members.values()].filter(({ schema }) => schema.ignoresAnything);
  if (hiding.length === 0) return;
  const delegatedTo = delegationTargets(model.types.values());
  const closedByType = new Map<TypeModel, string[]>();
  for (const member of hiding) {
    const { name, schema } = member;
    const open = openTypes(schema, (own) => {
      const typeName = member.typeName(own.name);
      const isLookedUp =
        own.lookups.length > 0 && (model.types.get(typeName)?.sources.size ?? 0) > 1;
      return isLookedUp || delegatedTo.has(`${name} ${typeName}`);
    });
    for (const own of schema.types.values()) {
      const type = model.types.get(member.typeName(own.name));
      if (type && !open.has(own)) append(closedByType, type, name);
    }
    yield;
  }
  for (const [type, closed] of closedByType) hideShares(model, type, new Set(closed));
}

function delegationTargets(types: Iterable<TypeModel>): Set<string> {
  const targets = new Set<string>();
  for (const { fields } of types) {
    for (const { delegation } of fields.values())
      if (delegation) targets.add(`${delegation.subgraph} ${delegation.resultType}`);
  }
  return targets;
}

/** The types whose objects the gateway can get from this subgraph. */
function openTypes(
  schema: SourceSchema,
  isEntered: (type: SourceType) => boolean,
): Set<SourceType> {
  const open = new Set([...schema.types.values()].filter((type) => type.root || isEntered(type)));
  for (const type of open) {
    for (const possible of schema.possibleTypes(type)) open.add(possible);
    for (const field of type.fields.values()) {
      const result = schema.typeOf(field.type);
      if (result && !result.ignored && !field.dropped && !field.ignored) open.add(result);
    }
  }
  return open;
}

function hideShares(model: Draft['model'], type: TypeModel, closed: ReadonlySet<string>): void {
  if (closed.size === type.sources.size) {
    // Nothing returns it, so what it hides of an interface's fields is of no account.
    if (type.interfaces.length > 0 && type.kind === 'object' && type.lookups.length === 0)
      type.hidden = true;
    return;
  }
  const isGivenOpenly = (abstract: TypeModel | undefined, name: string): boolean => {
    const givers = [...(abstract?.sources.values() ?? [])].filter(({ possibleTypes }) =>
      possibleTypes?.includes(name),
    );
    return givers.length === 0 || givers.some(({ subgraph }) => !closed.has(subgraph));
  };
  type.members = type.members.filter((name) => isGivenOpenly(type, name));
  if (type.kind !== 'object') return;
  type.interfaces = type.interfaces.filter((name) =>
    isGivenOpenly(model.types.get(name), type.name),
  );
  for (const field of type.fields.values()) {
    const serving = field.sources.filter(({ external }) => !external);
    if (serving.length > 0 && serving.every(({ subgraph }) => closed.has(subgraph)))
      field.hidden = true;
  }
}
