import {
  isRootType,
  listDepth,
  namedType,
  withNamedType,
  type FieldModel,
  type FieldSource,
  type InputValue,
} from '../../../supergraph/src/index.js';
import { allRules, commonProfiles } from '../source/access-directives.js';
import {
  describeEach,
  isFieldShown,
  locationOf,
  type CompositionContext,
  type SubgraphField,
} from '../context/composition-context.js';
import { addListSize, publicListSize } from '../cost/merge-costs.js';
import { addTags, cacheTagsOf, mergeElement } from './merge-element.js';
import { mergeInputs, mergeNullability } from './merge-inputs.js';
import { settleOwnership, type Candidate } from './ownership.js';

/** Merges one field of an object type or an interface. */
export function mergeField(
  context: CompositionContext,
  typeName: string,
  name: string,
  definitions: readonly SubgraphField[],
): FieldModel {
  const coordinate = `${typeName}.${name}`;
  const field: FieldModel = { name, type: '', args: [], sources: [], access: undefined };
  let speaking = definitions;
  if (hasNothingToSettle(definitions)) {
    field.sources = [sourceOf(definitions[0])];
    field.type = field.sources[0].type;
  } else {
    speaking = mergeSources(context, field, definitions, typeName);
  }
  mergeElement(context, field, speaking, coordinate);
  for (const { element } of definitions) addTags(field, element);
  for (const definition of speaking) {
    const { access, entryAccess } = definition.element;
    if (access ?? entryAccess) field.access = allRules([field.access, access, entryAccess]);
    addListSize(field, publicListSize(definition));
  }
  return field;
}

/** True of most fields in a large graph. */
function hasNothingToSettle(definitions: readonly SubgraphField[]): boolean {
  const { subgraph, type, element } = definitions[0];
  return (
    definitions.length === 1 &&
    element.args.length === 0 &&
    !element.external &&
    !element.override &&
    subgraph.shows(type, element)
  );
}

/**
 * Fills in a field's sources, type and arguments. Returns the definitions that have a say in the
 * rest: all but those that hide a field which another subgraph shows.
 */
function mergeSources(
  context: CompositionContext,
  field: FieldModel,
  definitions: readonly SubgraphField[],
  typeName: string,
): SubgraphField[] {
  const coordinate = `${typeName}.${field.name}`;
  const isShown = isFieldShown(definitions);
  const isExposed = definitions.some(({ subgraph, type }) => subgraph.exposedTypes.has(type));
  const candidates: Candidate[] = definitions.map((definition) => {
    const { subgraph, type, element } = definition;
    const source = sourceOf(definition);
    // One subgraph hides a key that another shows. It still gives it for lookups.
    const replaced = isShown && isExposed && !subgraph.shows(type, element);
    if (replaced && !source.external) source.standby = true;
    return { definition, source, replaced };
  });
  pardonExternals(candidates);
  const speaking = candidates
    .filter(({ replaced }) => !replaced)
    .map(({ definition }) => definition);
  if (definitions.length > 1 || definitions[0].element.override)
    settleOwnership(context, candidates, { coordinate, isRoot: isRootType(typeName) });

  const serving = candidates.filter(({ source, replaced }) => !source.external && !replaced);
  const deciding = (serving.length > 0 ? serving : candidates).map(({ definition }) => definition);
  if (deciding.some(({ element }) => element.args.length > 0)) {
    const place = { coordinate, what: 'argument' } as const;
    field.args = mergeInputs(context, deciding, (own) => own.args, place).map(({ input }) => input);
  }
  field.type = mergeOutputType(context, deciding, coordinate);
  field.sources = candidates.map(({ source }) => source);
  if (!isShown) field.hidden = true;
  for (const candidate of candidates) {
    if (field.args.length > 0) noteArguments(candidate, field.args);
    if (candidate.source.external && serving.length > 0)
      checkExternal(context, candidate, field, deciding);
  }
  return speaking;
}

/** Federation 1 overlooks `@external` on a whole type, and on a key that only other subgraphs declare. */
function pardonExternals(candidates: readonly Candidate[]): void {
  const isServed = candidates.some(({ source }) => !source.external);
  const isKey = candidates.some(({ definition }) => definition.element.isInKey);
  for (const { definition, source } of candidates) {
    const { type, element } = definition;
    const isPardoned =
      element.externalPardon === 'marked on its type'
        ? !isServed
        : element.externalPardon && isKey && type.extension && type.keys.length === 0;
    if (isPardoned) source.external = undefined;
  }
}

function sourceOf({ subgraph, type, element: field }: SubgraphField): FieldSource {
  const source: FieldSource = {
    subgraph: subgraph.name,
    name: field.name,
    type: subgraph.reference(field.type),
  };
  if (type.interfaceObject) source.via = subgraph.typeName(type.name);
  if (cacheTagsOf(field)) source.cacheTags = cacheTagsOf(field);
  if (field.external) source.external = true;
  if (field.requires) source.requires = subgraph.fieldSet(type, field.requires);
  if (field.filledArguments) source.filledArguments = subgraph.slots(type, field.filledArguments);
  if (field.provides)
    source.provides = subgraph.fieldSet(subgraph.schema.typeOf(field.type), field.provides);
  return source;
}

/** The merged type must hold whatever any subgraph returns: it is the loosest of them. */
function mergeOutputType(
  context: CompositionContext,
  definitions: readonly SubgraphField[],
  coordinate: string,
): string {
  const typeIn = ({ subgraph, element }: SubgraphField): string => subgraph.reference(element.type);
  const types = definitions.map(typeIn);
  if (types.every((type) => type === types[0])) return types[0];
  const widest = definitions.find((definition) =>
    types.every(
      (type) =>
        listDepth(type) === listDepth(definition.element.type) &&
        covers(context, definition, namedType(type)),
    ),
  );
  if (!widest) {
    const message = `${coordinate} has types that cannot be merged: ${describeEach(definitions, typeIn)}.`;
    const remedy = 'Give it one type, or rename it in one subgraph.';
    context.report.error('FIELD_TYPE_MISMATCH', locationOf(definitions.at(-1)!), message, remedy);
    return types[0];
  }
  const merged = types.reduce((left, right) => mergeNullability(left, right, 'loosest'));
  return withNamedType(merged, namedType(typeIn(widest)));
}

/** Whether a field's type is that type, or in some subgraph has it as a member or an implementation. */
function covers(
  { definitionsByType }: CompositionContext,
  { subgraph, element }: SubgraphField,
  typeName: string,
): boolean {
  const wide = subgraph.typeName(namedType(element.type));
  const lists = (owner: string, list: 'members' | 'interfaces', name: string): boolean =>
    (definitionsByType.get(owner) ?? []).some((one) =>
      one.type[list].some((own) => one.subgraph.typeName(own) === name),
    );
  return (
    wide === typeName || lists(wide, 'members', typeName) || lists(typeName, 'interfaces', wide)
  );
}

function noteArguments({ definition, source }: Candidate, args: readonly InputValue[]): void {
  for (const own of definition.element.args) {
    if (own.publicName !== own.name) {
      source.renamedArguments = [...(source.renamedArguments ?? []), [own.publicName, own.name]];
    }
    const merged = args.find(({ name }) => name === own.publicName);
    // A subgraph that has given the field up has no say in its arguments, but its rules still hold.
    if (merged) merged.profiles = commonProfiles(merged.profiles, own.profiles);
    if (merged && (own.ignored || own.inaccessible)) merged.hidden = true;
    if (
      merged?.defaultValue !== undefined &&
      !merged.hidden &&
      (merged.defaultValue !== own.defaultValue || own.hasMendedDefault)
    ) {
      source.sentDefaults = [...(source.sentDefaults ?? []), merged.name];
    }
  }
}

function checkExternal(
  context: CompositionContext,
  { definition, source }: Candidate,
  field: FieldModel,
  serving: readonly SubgraphField[],
): void {
  if (definition.type.placeholder) return;
  const agreed = serving.every(
    ({ subgraph, element }) =>
      subgraph.schema.strict && subgraph.reference(element.type) === field.type,
  );
  const isExact = agreed && definition.subgraph.schema.strict;
  const fits = isExact
    ? source.type === field.type
    : listDepth(source.type) === listDepth(field.type) &&
      covers(context, definition, namedType(field.type));
  const missing = field.args.find(
    ({ name, hidden }) =>
      !hidden && !definition.element.args.some((own) => own.publicName === name),
  );
  if (!fits) {
    const message = `This @external field has the type ${source.type}, but it is served as ${field.type}.`;
    context.report.error(
      'EXTERNAL_TYPE_MISMATCH',
      locationOf(definition),
      message,
      `Declare it as ${field.type}.`,
    );
  } else if (missing && isExact) {
    const message = `This @external field lacks the argument "${missing.name}".`;
    context.report.error(
      'EXTERNAL_ARGUMENT_MISSING',
      locationOf(definition),
      message,
      'Declare it as its owner does.',
    );
  }
}
