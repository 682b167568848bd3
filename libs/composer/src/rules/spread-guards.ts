import {
  ancestorReadsOf,
  printFieldSet,
  type AccessRule,
  type FieldModel,
  type FieldSet,
  type TypeIndex,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import {
  locationInModel,
  mergedField,
  type CompositionContext,
} from '../context/composition-context.js';
import { allRules, hideWith } from '../source/access-directives.js';
import { fieldsOf } from '../templates/template-fields.js';
import { PathRules } from './path-rules.js';

/** A field whose value comes from other fields. */
interface Dependent {
  readonly type: TypeModel;
  readonly field: FieldModel;
  /** Empty if it has a guard of its own: its author then chose who may read it. */
  readonly inputs: readonly Inputs[];
}

/** Fields of the object itself, or of one above it. */
interface Inputs {
  readonly owner: TypeModel | undefined;
  readonly set: FieldSet;
}

/** Puts each guard on every field that leads to the guarded value, so that planning looks at that field alone. */
export function* spreadGuards(context: CompositionContext, types: TypeIndex): Work {
  const dependents = yield* findDependents(context);
  yield* foldIntoFields(context, types);
  guardHiddenCopies(context);
  const paths = new PathRules(context, types);
  for (const { type, field } of dependents) paths.inheritVisibility(type, field);

  // A guard may pass through several such fields in a row.
  const inheriting = new Set<Dependent>();
  for (let isChanged = true; isChanged;) {
    isChanged = false;
    for (const dependent of dependents) {
      const { field, inputs } = dependent;
      const fromPath = addGuards(field, paths.guardsOn(field));
      const fromInputs = addGuards(
        field,
        inputs.flatMap(({ owner, set }) => guardsOfInputs(types, owner, set)),
      );
      if (fromInputs) inheriting.add(dependent);
      isChanged ||= fromPath || fromInputs;
      yield;
    }
  }
  for (const { type, field, inputs } of inheriting) {
    context.report.warning(
      'GUARD_INHERITED',
      locationInModel(context, type.name, field.name),
      `${type.name}.${field.name} is worked out from "${printFieldSet(inputs.flatMap(({ set }) => set))}", and so has the same guards.`,
      'Give it a guard of its own to choose who may read it.',
    );
  }
}

function* findDependents({ model }: CompositionContext): Work<Dependent[]> {
  const dependents: Dependent[] = [];
  for (const type of model.types.values()) {
    for (const field of type.fields.values()) {
      const { delegation, sources, access } = field;
      if (!delegation && sources.every(({ requires }) => !requires)) continue;
      const inputs = [
        {
          owner: type,
          set: delegation?.requires ?? sources.flatMap(({ requires }) => requires ?? []),
        },
        ...sources
          .flatMap(({ filledArguments }) => ancestorReadsOf(filledArguments))
          .map(({ on, value }) => ({ owner: model.types.get(on[0]), set: fieldsOf(value) })),
      ];
      dependents.push({ type, field, inputs: access?.length ? [] : inputs });
    }
    yield;
  }
  return dependents;
}

/** A subgraph's hidden copy of a shared field has the value of the one that is served, and may be an input. */
function guardHiddenCopies(context: CompositionContext): void {
  for (const subgraph of context.subgraphs.values()) {
    const { schema } = subgraph;
    if (schema.dialect === 'plain' || !schema.ignoresAnything) continue;
    for (const [type, element] of schema.fields()) {
      const copy =
        element.ignored && !type.root && mergedField(context, { subgraph, type, element });
      if (!copy) continue;
      const { fields } = context.model.types.get(subgraph.typeName(type.name))!;
      addGuards(copy, fields.get(element.publicName)?.access ?? []);
    }
  }
}

/** Returns whether any of them was new. */
function addGuards(field: FieldModel, guards: readonly AccessRule[]): boolean {
  if (guards.length === 0) return false;
  const before = allRules([field.access])?.length ?? 0;
  field.access = allRules([field.access, guards]);
  return field.access!.length > before;
}

function guardsOfInputs(
  types: TypeIndex,
  type: TypeModel | undefined,
  set: FieldSet,
): AccessRule[] {
  if (!type || set.length === 0) return [];
  const owners = new Set([type, ...types.possibleTypes(type).map((name) => types.get(name))]);
  return set.flatMap(({ name, on, selections = [] }) =>
    [...owners].flatMap((owner) => {
      const field = types.meets(owner, on) ? owner.fields.get(name) : undefined;
      if (!field) return [];
      return [
        ...(field.access ?? []),
        ...guardsOfInputs(types, types.find(field.type), selections),
      ];
    }),
  );
}

/**
 * A rule on an interface covers its implementations, and a rule on a type covers its fields and
 * those that return it.
 */
function* foldIntoFields(context: CompositionContext, types: TypeIndex): Work {
  const { typeAccess } = context;
  for (const type of context.model.types.values()) {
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
      for (const one of promised) {
        hideWith(field, one);
        for (const argument of field.args)
          hideWith(argument, one.args.find(({ name }) => name === argument.name) ?? {});
      }
    }
    yield;
  }
}
