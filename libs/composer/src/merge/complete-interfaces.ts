import type { FieldModel, TypeIndex, TypeModel, Work } from '../../../supergraph/src/index.js';
import { commonProfiles } from '../source/read-marks.js';
import type { Draft } from './draft.js';
import { allRules } from './merge-element.js';

/** Hands what a subgraph or an extension file added to an interface on to its implementations. */
export function* spreadInterfaceFields(draft: Draft): Work {
  const { types } = draft.model;
  for (const type of types.values()) {
    for (const name of type.interfaces) {
      const contract = types.get(name);
      if (!contract) continue;
      // One subgraph may know that an interface implements another, and only another its implementations.
      type.interfaces.push(
        ...contract.interfaces.filter(
          (more) => more !== type.name && !type.interfaces.includes(more),
        ),
      );
      for (const field of contract.fields.values()) spreadField(draft, field, contract, type);
      const isNew = (lookup: TypeModel['lookups'][number]): boolean =>
        lookup.via === name && !type.lookups.includes(lookup);
      type.lookups.push(...contract.lookups.filter(isNew));
    }
    yield;
  }
}

function spreadField(draft: Draft, field: FieldModel, contract: TypeModel, type: TypeModel): void {
  const sources = field.sources.filter(({ via }) => via === contract.name);
  const own = type.fields.get(field.name);
  if (own) {
    own.sources.push(...sources.filter((source) => !own.sources.includes(source)));
  } else if (sources.length > 0 || field.delegation) {
    const copy = { ...field, sources, args: field.args.map((argument) => ({ ...argument })) };
    type.fields.set(field.name, copy);
    const spot = draft.extensionSpots.get(field);
    if (spot) draft.extensionSpots.set(copy, spot);
  }
}

/**
 * A rule on an interface covers its implementations, and a rule on a type covers its fields and
 * those that return it. After this, planning needs to look at the concrete field alone.
 */
export function* foldRules(draft: Draft, types: TypeIndex): Work {
  const { typeAccess } = draft;
  for (const type of draft.model.types.values()) {
    if (type.kind === 'interface') markPartialSources(type, types);
    if (type.interfaces.length === 0 && typeAccess.size === 0) continue;
    const contracts = type.interfaces.map((name) => types.get(name));
    const inherited = [type, ...contracts].map(({ name }) => typeAccess.get(name));
    for (const field of type.fields.values()) {
      const promised = contracts.flatMap((contract) => contract.fields.get(field.name) ?? []);
      const ofResult = typeAccess.get(types.find(field.type)?.name ?? '');
      field.access = allRules([
        field.access,
        ofResult,
        ...inherited,
        ...promised.map(({ access }) => access),
      ]);
      for (const { profiles, args } of promised) {
        field.profiles = commonProfiles(field.profiles, profiles);
        for (const argument of field.args) {
          argument.profiles = commonProfiles(
            argument.profiles,
            args.find(({ name }) => name === argument.name)?.profiles,
          );
        }
      }
    }
    yield;
  }
}

/** A subgraph serves a field of an interface only if it serves it for every implementation. */
function markPartialSources(contract: TypeModel, types: TypeIndex): void {
  for (const { name, sources } of contract.fields.values()) {
    for (const source of sources.filter(({ via }) => via === undefined)) {
      const serves = (typeName: string): boolean =>
        types
          .get(typeName)
          .fields.get(name)
          ?.sources.some(
            (own) =>
              own.subgraph === source.subgraph &&
              !own.external &&
              !own.standby &&
              !own.requires &&
              !own.label,
          ) ?? false;
      if (!types.possibleTypesIn(contract, source.subgraph).every(serves)) source.external = true;
    }
  }
}
