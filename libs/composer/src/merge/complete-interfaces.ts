import type { FieldModel, TypeIndex, TypeModel, Work } from '../../../supergraph/src/index.js';
import type { CompositionContext } from '../context/composition-context.js';

/** Hands what a subgraph or an extension file added to an interface on to its implementations. */
export function* spreadInterfaceFields(context: CompositionContext): Work {
  const { types } = context.model;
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
      for (const field of contract.fields.values()) spreadField(context, field, contract, type);
      const isNew = (lookup: TypeModel['lookups'][number]): boolean =>
        lookup.via === name && !type.lookups.includes(lookup);
      type.lookups.push(...contract.lookups.filter(isNew));
    }
    yield;
  }
}

function spreadField(
  context: CompositionContext,
  field: FieldModel,
  contract: TypeModel,
  type: TypeModel,
): void {
  const sources = field.sources.filter(({ via }) => via === contract.name);
  const own = type.fields.get(field.name);
  if (own) {
    own.sources.push(...sources.filter((source) => !own.sources.includes(source)));
  } else if (sources.length > 0 || field.delegation) {
    const copy = { ...field, sources, args: field.args.map((argument) => ({ ...argument })) };
    type.fields.set(field.name, copy);
    const location = context.extensionLocations.get(field);
    if (location) context.extensionLocations.set(copy, location);
  }
}

/** A subgraph serves a field of an interface only if it serves it for every implementation. */
export function markPartialSources(types: TypeIndex): void {
  for (const type of types.model.types.values()) {
    if (type.kind === 'interface') markPartialSourcesOf(type, types);
  }
}

function markPartialSourcesOf(contract: TypeModel, types: TypeIndex): void {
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
