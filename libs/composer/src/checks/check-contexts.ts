import {
  ancestorReadsOf,
  isComposite,
  ROOT_TYPES,
  type AncestorRead,
  type FieldModel,
  type FieldSource,
  type TypeIndex,
  type TypeModel,
  type VisibleElements,
  type Work,
} from '../../../supergraph/src/index.js';
import { locationInModel, type CompositionContext } from '../context/composition-context.js';

/** One `@fromContext` argument of a field that clients can ask for. */
export interface ContextUse {
  readonly type: TypeModel;
  readonly field: FieldModel;
  readonly subgraph: string;
  readonly reads: readonly AncestorRead[];
}

export function findContextUses(
  { subgraphs }: CompositionContext,
  types: TypeIndex,
  visible: VisibleElements,
): ContextUse[] {
  if (![...subgraphs.values()].some(({ schema }) => schema.usedDirectives.has('fromContext')))
    return [];
  return [...types.model.types.values()]
    .filter((type) => visible.showsType(type))
    .flatMap((type) => [...type.fields.values()].map((field) => ({ type, field })))
    .filter(({ field }) => visible.shows(field))
    .flatMap((owner) =>
      owner.field.sources.flatMap(({ subgraph, filledArguments = [] }) =>
        filledArguments.map((one) => ({ ...owner, subgraph, reads: ancestorReadsOf([one]) })),
      ),
    )
    .filter(({ reads }) => reads.length > 0);
}

/** Every way to a field with `@fromContext` must lead through a type that sets the context. */
export function* checkContexts(
  context: CompositionContext,
  uses: readonly ContextUse[],
  { types, visible }: { types: TypeIndex; visible: VisibleElements },
): Work {
  for (const { type, field, subgraph, reads } of uses) {
    const path = pathsAround(reads, types, visible).get(type);
    yield;
    if (path === undefined || field.sources.some(servesWithoutContext)) continue;
    context.report.error(
      'SATISFIABILITY_ERROR',
      locationInModel(context, type.name, field.name, subgraph),
      `${type.name}.${field.name} has a @fromContext argument, but nothing on the way to ${path} sets that context.`,
      'Put @context on a type of that path, or hide the path.',
    );
  }
}

function servesWithoutContext({ external, standby, filledArguments }: FieldSource): boolean {
  return !external && !standby && !filledArguments;
}

/** The object types that clients can reach with no context above them, each with an example. */
function pathsAround(
  reads: readonly AncestorRead[],
  types: TypeIndex,
  visible: VisibleElements,
): Map<TypeModel, string> {
  const roots = Object.values(ROOT_TYPES).flatMap((name) => types.find(name) ?? []);
  const paths = new Map(roots.map((type) => [type, type.name]));
  // A Map's iterator also meets the types that are added meanwhile.
  for (const [type, path] of paths) {
    if (reads.some(({ on }) => types.meets(type, on))) continue;
    for (const field of type.fields.values()) {
      const result = types.find(field.type);
      if (!isComposite(result) || !visible.shows(field)) continue;
      const { delegation, sources } = field;
      for (const source of delegation
        ? [{ ...delegation, type: delegation.resultType }]
        : sources) {
        for (const next of types.resultTypes(source).map((name) => types.get(name)))
          if (!paths.has(next) && visible.showsType(next)) paths.set(next, `${path}.${field.name}`);
      }
    }
  }
  return paths;
}
