import { didYouMean } from '../../../common/src/index.js';
import {
  isComposite,
  isRootType,
  type FieldSet,
  type TypeIndex,
  type TypeModel,
} from '../../../supergraph/src/index.js';
import { locationInModel, type CompositionContext } from '../context/composition-context.js';

/** Lets the gateway's own resolvers serve fields of objects that came from a service. */
export function connectComputedFields(context: CompositionContext, types: TypeIndex): void {
  const local = [...context.subgraphs.values()].find(({ schema }) => schema.definition.local);
  if (!local) return;
  for (const own of local.schema.types.values()) {
    const type = types.find(local.typeNames.get(own) ?? '');
    if (type?.kind !== 'object' || isRootType(type.name)) continue;
    const fields = [...type.fields.values()];
    const isShared = type.sources.size > 1;
    const placeholders = fields.filter(
      ({ sources }) =>
        sources.length > 1 &&
        sources.some(({ subgraph, requires }) => subgraph === local.name && !requires),
    );
    let computes = false;
    for (const field of fields) {
      const source = field.sources.find(({ subgraph }) => subgraph === local.name);
      // A resolver that does not say what it depends on gets all that its class declares.
      if (source && isShared && field.sources.length === 1)
        source.requires ??= placeholders.map(({ name }) => ({ name }));
      if (!source?.requires) continue;
      computes = true;
      source.requires = knownFields(types, type, source.requires, (name, owner) => {
        const message = `@computed depends on "${name}", which ${owner.name} lacks.${didYouMean(name, owner.fields.keys())}`;
        context.report.warning(
          'COMPUTED_INPUT_MISSING',
          locationInModel(context, type.name, field.name),
          message,
          'Mend dependantOn.',
        );
      });
    }
    if (computes) type.lookups.push({ subgraph: local.name, key: [], many: true });
  }
}

/** Drops unknown names, and reads an object without a selection as all its plain values. */
function knownFields(
  types: TypeIndex,
  type: TypeModel,
  set: FieldSet,
  onUnknown: (name: string, owner: TypeModel) => void,
): FieldSet {
  return set.flatMap((selection) => {
    const field = type.fields.get(selection.name);
    if (!field && selection.name !== '__typename') onUnknown(selection.name, type);
    if (!field) return [];
    const result = types.find(field.type);
    if (!result || !isComposite(result) || selection.selections) return [selection];
    const values = [...result.fields.values()].filter(
      ({ type: own, args, delegation, sources }) =>
        !isComposite(types.find(own)) &&
        args.length === 0 &&
        !delegation &&
        sources.some(({ requires }) => !requires),
    );
    return [
      {
        ...selection,
        selections: [{ name: '__typename' }, ...values.map(({ name }) => ({ name }))],
      },
    ];
  });
}
