import { didYouMean } from '../../../common/src/index.js';
import {
  isBuiltInScalar,
  isComposite,
  isNonNull,
  isRequired,
  itemType,
  namedType,
  type FieldModel,
  type FieldSet,
  type TypeIndex,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import { locationInModel, type CompositionContext } from '../context/composition-context.js';
import { listed } from '../report.js';
import { fieldKnownAs } from '../source/source-schema.js';
import { argumentMismatch } from './check-arguments.js';

/** The rules that hold between types, which no subgraph can check on its own. */
export function* checkTypes(context: CompositionContext, types: TypeIndex): Work {
  for (const type of context.model.types.values()) {
    for (const field of type.fields.values()) checkField(context, types, type, field);
    for (const name of type.interfaces) checkImplementation(context, types, type, types.get(name));
    checkLookupKeys(context, types, type);
    if (type.kind === 'interface') checkEntityInterface(context, types, type);
    yield;
  }
  for (const [coordinate, owner] of Object.entries(context.options.fieldOwners ?? {})) {
    const [typeName, fieldName] = coordinate.split('.');
    const field = context.model.types.get(typeName)?.fields.get(fieldName);
    const sources = field?.sources ?? [];
    if (field?.delegation && context.delegationPaths.get(field.delegation)?.author.name === owner)
      continue;
    if (sources.some(({ subgraph, external }) => subgraph === owner && !external)) continue;
    // Settings outlive publications, so one that no longer applies must not stop the graph.
    const message = `FieldOwners gives ${coordinate} to "${owner}", which does not serve it.`;
    context.report.warning(
      'FIELD_OWNER_UNUSED',
      { coordinate },
      message,
      'Mend or remove that setting.',
    );
  }
}

function checkField(
  context: CompositionContext,
  types: TypeIndex,
  type: TypeModel,
  field: FieldModel,
): void {
  const fail = (code: string, message: string, remedy: string, subgraph?: string): void =>
    context.report.error(
      code,
      locationInModel(context, type.name, field.name, subgraph),
      message,
      remedy,
    );
  const { sources, delegation } = field;
  for (const { type: reference } of [field, ...field.args]) {
    if (types.find(reference) || isBuiltInScalar(namedType(reference))) continue;
    fail(
      'UNKNOWN_TYPE',
      `No subgraph defines the type "${namedType(reference)}".`,
      'Define it, or start its service.',
    );
  }
  if (type.oneOf && !field.hidden && (isNonNull(field.type) || field.defaultValue !== undefined)) {
    const message = `${type.name} is @oneOf, so its field "${field.name}" can be neither required nor have a default.`;
    fail('INVALID_GRAPHQL', message, 'Make it optional in every subgraph, or remove @oneOf.');
  }
  if (type.kind === 'object' && sources.length > 0 && sources.every(({ external }) => external)) {
    const message = `${type.name}.${field.name} is @external in ${listed(sources.map(({ subgraph }) => subgraph))}, and no subgraph serves it.`;
    fail(
      'EXTERNAL_MISSING_ON_BASE',
      message,
      'Add the subgraph that owns it, or remove @external.',
    );
  }
  for (const { requires, subgraph } of delegation ? [delegation] : sources) {
    const mismatch = requires && mismatchOf(types, type, requires);
    if (!mismatch) continue;
    const code = delegation ? 'INVALID_DELEGATE' : 'REQUIRES_INVALID_FIELDS';
    fail(
      code,
      `${type.name}.${field.name} reads from its parent, but ${mismatch}`,
      'Name fields as the gateway does, after renames.',
      subgraph,
    );
  }
}

/** A lookup field may take a key that its own subgraph lacks, but some subgraph must have it. */
function checkLookupKeys(context: CompositionContext, types: TypeIndex, type: TypeModel): void {
  for (const { subgraph, key, call } of type.lookups) {
    const mismatch = call && mismatchOf(types, type, key);
    if (!mismatch) continue;
    const { schema } = context.subgraphs.get(subgraph)!;
    context.report.error(
      schema.dialect === 'composite' ? 'INVALID_LOOKUP' : 'INVALID_STITCH',
      schema.locate(schema.roots.query, { name: call[0].field }),
      `"${call.at(-1)!.field}" looks a ${type.name} up by a key that no subgraph has: ${mismatch}`,
      'Mend the key, or start the service that has those fields.',
    );
  }
}

function mismatchOf(types: TypeIndex, type: TypeModel, set: FieldSet): string | undefined {
  for (const { name, arguments: args = [], on, selections } of set) {
    if (name === '__typename') continue;
    const owner = on ? types.find(on.at(-1)!) : type;
    if (!owner) return `there is no type "${on!.at(-1)}".`;
    const field = owner.fields.get(name);
    if (!field)
      return `${owner.name} has no field "${name}".${didYouMean(name, owner.fields.keys())}`;
    const misfit = argumentMismatch(types, args, field.args);
    if (misfit) return `${owner.name}.${name} ${misfit}.`;
    const result = types.find(field.type);
    if (isComposite(result) !== Boolean(selections)) {
      return `${owner.name}.${name} ${selections ? 'has no fields' : 'is an object, so one of its fields must be named'}.`;
    }
    const mismatch = selections && mismatchOf(types, result!, selections);
    if (mismatch) return mismatch;
  }
  return undefined;
}

function checkImplementation(
  context: CompositionContext,
  types: TypeIndex,
  type: TypeModel,
  contract: TypeModel,
): void {
  for (const promised of contract.fields.values()) {
    const field = type.fields.get(promised.name);
    const coordinate = `${contract.name}.${promised.name}`;
    if (!field) {
      if (promised.hidden || isHiddenIn(context, type, promised.name)) continue;
      const message = `${type.name} implements ${contract.name}, but no subgraph gives it the field ${coordinate}.`;
      const location = {
        ...locationInModel(context, contract.name, promised.name),
        coordinate: `${type.name}.${promised.name}`,
      };
      context.report.error(
        'INTERFACE_FIELD_NO_IMPLEM',
        location,
        message,
        `Add "${promised.name}" to ${type.name} in some subgraph.`,
      );
      continue;
    }
    const argumentsFit =
      promised.args.every(
        ({ name, type: wanted, hidden }) =>
          hidden || field.args.some((own) => own.name === name && own.type === wanted),
      ) &&
      field.args.every(
        (own) => !isRequired(own) || promised.args.some(({ name }) => name === own.name),
      );
    if (argumentsFit && isSubtype(types, field.type, promised.type)) continue;
    const difference = argumentsFit
      ? `is ${field.type}, but ${coordinate} is ${promised.type}`
      : `has other arguments than ${coordinate}`;
    const message = `Once merged, ${type.name}.${field.name} ${difference}.`;
    context.report.error(
      'INTERFACE_FIELD_TYPE_MISMATCH',
      locationInModel(context, type.name, field.name),
      message,
      'Declare them alike in every subgraph.',
    );
  }
}

/** The field is there, but was left out of the supergraph. The interface then does not show it either. */
function isHiddenIn(context: CompositionContext, type: TypeModel, fieldName: string): boolean {
  const definitions = context.definitionsByType.get(type.name) ?? [];
  return (
    definitions.every(({ subgraph, type: own }) => !subgraph.contributes(own)) ||
    definitions.some(({ type: own }) => fieldKnownAs(own, fieldName)?.ignored)
  );
}

function isSubtype(types: TypeIndex, narrow: string, wide: string): boolean {
  if (isNonNull(wide) && !isNonNull(narrow)) return false;
  const [narrowItem, wideItem] = [itemType(narrow), itemType(wide)];
  if (narrowItem && wideItem) return isSubtype(types, narrowItem, wideItem);
  if (narrowItem || wideItem) return false;
  const type = types.find(narrow);
  return type ? types.meets(type, [namedType(wide)]) : namedType(narrow) === namedType(wide);
}

/** The subgraph that resolves an interface by its key must know every type that it could be. */
function checkEntityInterface(
  context: CompositionContext,
  types: TypeIndex,
  contract: TypeModel,
): void {
  for (const { subgraph } of contract.lookups.filter(({ via }) => via === undefined)) {
    const known = types.possibleTypesIn(contract, subgraph);
    const missing = types.possibleTypes(contract).filter((name) => !known.includes(name));
    if (missing.length === 0) continue;
    context.report.error(
      'INTERFACE_KEY_MISSING_IMPLEMENTATION_TYPE',
      locationInModel(context, contract.name, undefined, subgraph),
      `${contract.name} has a @key here, but this subgraph lacks its implementation ${listed(missing)}.`,
      'Define every implementation in this subgraph, or remove the key.',
    );
  }
}
