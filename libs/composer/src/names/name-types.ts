import {
  append,
  groupBy,
  isRootType,
  ROOT_TYPES,
  type Work,
} from '../../../supergraph/src/index.js';
import {
  authorsOf,
  isPlain,
  locationOf,
  typeIn,
  type CompositionContext,
  type Namesakes,
  type SubgraphType,
} from '../context/composition-context.js';
import { reportRenameCollision } from '../finish/transformations.js';
import { inputsOf } from '../templates/delegate-path.js';
import { extendedTypeName } from './file-references.js';
import { findExposed } from './find-exposed.js';
import { shapeOf, TypeGrouper, type TypeGroup } from './group-types.js';
import { NeededElements } from './keep-needed.js';
import { privateName, type Claim, type NameLedger, type Scope } from './name-ledger.js';

/**
 * Decides which types are in the supergraph, which of them are one, and what each is called:
 *  1. find the types that clients can reach;
 *  2. group those of one name that are one type;
 *  3. give each exposed group its public name;
 *  4. add the hidden types that keys and inputs need, under names that are still free.
 */
export function* nameTypes(context: CompositionContext, ledger: NameLedger): Work {
  const namesakes = yield* findNamesakes(context);
  const referenced = yield* findExposed(context, namesakes);

  const contenders = [...namesakes.values()].map((all) => contendersAmong(context, ledger, all));
  const grouper = new TypeGrouper(ledger);
  const groups = yield* grouper.group(contenders.filter((some) => some.length > 0));

  const taken = new Set<string>(Object.values(ROOT_TYPES));
  const claims: (Claim & { group: TypeGroup })[] = [];
  for (const group of groups) {
    if (group[0].type.root) setName(context, group, group[0].type.publicName);
    else if (isExposed(group)) claims.push({ ...claimOf(group, grouper), group });
    yield;
  }
  const scope: Scope = {
    qualifier: '',
    taken,
    nameAskedBy: ({ schema }, ownName) => schema.types.get(ownName)?.publicName,
  };
  for (const [{ group }, name] of ledger.allocate(scope, claims)) {
    setName(context, group, name);
  }
  attachGatewayTypes(context, groups);

  yield* keepNeeded(context, new NeededElements(groups, namesakes), referenced);
  for (const group of groups) {
    const [{ subgraph, type }] = group;
    const name = subgraph.typeNames.get(type) ?? privateName(taken, subgraph, type.publicName);
    // Needed types may have joined a named group. Naming again also puts the types in their order.
    context.definitionsByType.delete(name);
    setName(context, group, name);
  }
}

function* findNamesakes(context: CompositionContext): Work<Namesakes> {
  const namesakes = new Map<string, SubgraphType[]>();
  for (const subgraph of authorsOf(context)) {
    const { types, fileTypes } = subgraph.schema;
    for (const type of [...types.values(), ...fileTypes.values()]) {
      if (!type.dropped) append(namesakes, type.publicName, typeIn(subgraph, type));
    }
    yield;
  }
  return namesakes;
}

/** The types that compete for one name. The gateway's own stand for a subgraph's where there is one. */
function contendersAmong(
  { gatewayFiles, report }: CompositionContext,
  ledger: NameLedger,
  namesakes: readonly SubgraphType[],
): SubgraphType[] {
  const all = namesakes.filter(
    ({ subgraph, type }) => subgraph.contributes(type) && !type.placeholder,
  );
  if (all.length < 2) return all;
  const name = all[0].type.publicName;
  for (const same of isRootType(name) ? [] : groupBy(all, ({ subgraph }) => subgraph).values()) {
    const types = same.map(({ type }) => type);
    if (same.length > 1) reportRenameCollision(types, locationOf(same[0]), report);
  }
  const gatewayOwnsIt = ledger.previousName(gatewayFiles, name) !== undefined;
  return gatewayOwnsIt ? all : all.filter(({ subgraph }) => subgraph !== gatewayFiles);
}

function isExposed(group: TypeGroup): boolean {
  return (
    group.some(({ subgraph, type }) => subgraph.exposedTypes.has(type)) &&
    !group.some(({ type }) => type.inaccessible)
  );
}

function claimOf(group: TypeGroup, grouper: TypeGrouper): Claim {
  const shapes = group.map(shapeOf);
  const merges = !group.every(isPlain);
  return {
    name: group[0].type.publicName,
    owners: group.map(({ subgraph }) => subgraph),
    ownNames: group.map(({ type }) => type.name),
    unchanged: group.filter((one) => !grouper.hasChanged(one)).map(({ subgraph }) => subgraph),
    details: { ...(merges && { merges }), shapes },
    // It would have been one type with the owner's.
    mayTake: (entry) =>
      (merges && entry.merges === true) || shapes.some((shape) => entry.shapes?.includes(shape)),
    locate: () => {
      const [{ subgraph, type }] = group;
      const extension = subgraph.schema.extensions.find(({ written }) => written === type);
      return extension?.locate() ?? locationOf(group[0]);
    },
  };
}

function setName({ definitionsByType }: CompositionContext, group: TypeGroup, name: string): void {
  definitionsByType.set(name, group);
  for (const { subgraph, type } of group) subgraph.typeNames.set(type, name);
}

/** A type of the gateway's resolvers or files that stands for a subgraph's goes where its name is. */
function attachGatewayTypes(context: CompositionContext, groups: TypeGroup[]): void {
  const { subgraphs, gatewayFiles, definitionsByType } = context;
  for (const subgraph of subgraphs.values()) {
    for (const type of subgraph.schema.definition.local ? subgraph.exposedTypes : []) {
      if (!type.placeholder) continue;
      const owned = definitionsByType.get(type.publicName);
      owned?.unshift(typeIn(subgraph, type));
      if (owned) subgraph.typeNames.set(type, type.publicName);
      else groups.push([typeIn(subgraph, type)]);
    }
  }
  for (const { base, written } of gatewayFiles.schema.extensions) {
    if (!base || gatewayFiles.typeNames.has(base) || !definitionsByType.has(written.publicName))
      continue;
    gatewayFiles.typeNames.set(base, written.publicName);
  }
}

function* keepNeeded(
  context: CompositionContext,
  needed: NeededElements,
  referenced: readonly SubgraphType[],
): Work {
  const authors = authorsOf(context);
  const hidesAnything = authors.some(({ schema }) => schema.ignoresAnything);
  for (const definition of referenced) needed.keepType(definition);
  if (!hidesAnything) return;
  for (const author of authors) {
    for (const extension of author.schema.extensions) {
      const name = extendedTypeName(context, author, extension) ?? '';
      const group = context.definitionsByType.get(name);
      if (!group) continue;
      const reader = { subgraph: author, usesNewNames: true };
      for (const field of extension.added) needed.read(group, inputsOf(field), reader);
      for (const { requires } of extension.annotated.keys()) {
        const local = group.find(({ subgraph }) => subgraph.schema.definition.local);
        if (requires && local)
          needed.read(group, requires, { ...reader, subgraph: local.subgraph });
      }
    }
    yield;
  }
  yield* needed.follow();
}
