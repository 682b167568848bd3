import {
  append,
  emptyType,
  isAbstract,
  isRootType,
  namedType,
  unique,
  type Element,
  type TypeKind,
  type TypeModel,
  type Work,
} from '../../../supergraph/src/index.js';
import { listed } from '../report.js';
import { allRules } from '../source/access-directives.js';
import { applied, isShown } from '../source/source-schema.js';
import {
  describeEach,
  followApollo,
  isPlain,
  kindInSupergraph,
  locationOf,
  subgraphsOf,
  type CompositionContext,
  type SubgraphField,
  type SubgraphType,
} from '../context/composition-context.js';
import { cacheTagsOf, mergeElement } from './merge-element.js';
import { mergeField } from './merge-field.js';
import { childDefinitions, mergeInputs } from './merge-inputs.js';

/** The names of the types that some subgraph takes in, and of those that some subgraph returns. */
interface Usage {
  readonly inputs: Set<string>;
  readonly outputs: Set<string>;
}

export function* mergeTypes(context: CompositionContext): Work {
  const usage = yield* findUsage(context);
  for (const [name, group] of context.definitionsByType) {
    // What files define is filled in when they are applied.
    const ofSchemas = group.filter(({ type }) => !type.definedInFile);
    const kind = ofSchemas.length > 0 ? mergeKind(context, name, ofSchemas) : group[0].type.kind;
    const all = ofSchemas.filter(({ type }) => type.kind === kind || type.interfaceObject);
    const contributing = all.filter(({ subgraph, type }) => subgraph.contributes(type));
    const deciding = contributing.length > 0 ? contributing : all;

    const type = mergeElement(context, emptyType(name, kind), deciding, name);
    context.model.types.set(name, type);
    if (!group.some((one) => one.subgraph.contributes(one.type))) type.hidden = true;
    if (all.some((one) => one.subgraph.pinnedTypes.has(one.type))) type.pinned = true;
    for (const definition of all) addSource(type, definition);
    mergeOutline(context, type, deciding);
    if (kind === 'enum') mergeValues(context, type, deciding, usage);
    else if (kind === 'input') mergeInputFields(context, type, contributing);
    else yield* mergeFields(context, type, all);
    yield;
  }
}

function* findUsage(context: CompositionContext): Work<Usage> {
  const usage: Usage = { inputs: new Set(), outputs: new Set() };
  for (const subgraph of context.subgraphs.values()) {
    if (![...subgraph.schema.types.values()].some(({ kind }) => kind === 'enum')) continue;
    for (const [type, field] of subgraph.schema.fields()) {
      if (!subgraph.shows(type, field)) continue;
      usage[type.kind === 'input' ? 'inputs' : 'outputs'].add(
        subgraph.typeName(namedType(field.type)),
      );
      for (const argument of field.args)
        usage.inputs.add(subgraph.typeName(namedType(argument.type)));
    }
    yield;
  }
  return usage;
}

function mergeKind(
  context: CompositionContext,
  name: string,
  definitions: readonly SubgraphType[],
): TypeKind {
  const kind = kindInSupergraph(definitions[0]);
  const odd = definitions.find((definition) => kindInSupergraph(definition) !== kind);
  if (odd) {
    const message = `${name} is of different kinds: ${describeEach(definitions, kindInSupergraph)}.`;
    context.report.error(
      'TYPE_KIND_MISMATCH',
      locationOf(odd),
      message,
      'Make them alike, or rename one with RenameTypes.',
    );
  } else if (definitions.every(({ type }) => type.interfaceObject)) {
    const message = `${name} is an @interfaceObject, but no subgraph defines the interface.`;
    context.report.error(
      'INTERFACE_OBJECT_USAGE_ERROR',
      locationOf(definitions[0]),
      message,
      'Define the interface, with a @key.',
    );
  } else if (
    !isRootType(name) &&
    definitions.every(
      (definition) =>
        definition.type.extension &&
        !applied(definition.type, 'extends') &&
        !definition.type.placeholder &&
        !isPlain(definition),
    ) &&
    !isDefinedAnywhere(context, definitions[0].type.publicName)
  ) {
    const message = `${name} is extended, but no subgraph defines it.`;
    context.report.error(
      'EXTENSION_WITH_NO_BASE',
      locationOf(definitions[0]),
      message,
      'Add the subgraph that defines it, or define it here.',
    );
  }
  return kind;
}

/** A subgraph that hides its definition leaves the others' extensions standing. */
function isDefinedAnywhere({ subgraphs }: CompositionContext, name: string): boolean {
  return [...subgraphs.values()].some(
    ({ schema }) => schema.dialect !== 'plain' && schema.typeKnownAs(name)?.extension === false,
  );
}

/** The names in the supergraph of some of a subgraph's types. */
function keptNames({ subgraph }: SubgraphType, ownNames: readonly string[]): string[] {
  return ownNames.flatMap((name) => {
    const type = subgraph.schema.types.get(name);
    return type ? (subgraph.typeNames.get(type) ?? []) : name;
  });
}

function addSource(type: TypeModel, definition: SubgraphType): void {
  const { subgraph, type: own } = definition;
  const possible = isAbstract(own) ? subgraph.schema.possibleTypes(own) : undefined;
  type.sources.set(subgraph.name, {
    subgraph: subgraph.name,
    name: own.name,
    possibleTypes:
      possible &&
      keptNames(
        definition,
        possible.map(({ name }) => name),
      ),
    interfaceObject: own.interfaceObject || undefined,
    cacheTags: cacheTagsOf(own),
  });
  for (const lookup of own.lookups) type.lookups.push(subgraph.lookup(own, lookup));
}

/** All that clients see of a type, but for its fields and values. */
function mergeOutline(
  context: CompositionContext,
  type: TypeModel,
  definitions: readonly SubgraphType[],
): void {
  for (const definition of definitions) {
    const own = definition.type;
    if (own.interfaces.length > 0)
      type.interfaces = unique([...type.interfaces, ...keptNames(definition, own.interfaces)]);
    if (own.members.length > 0)
      type.members = unique([...type.members, ...keptNames(definition, own.members)]);
    if (own.namespace) type.namespace = true;
    if (applied(own, 'oneOf')) type.oneOf = true;
    const url = applied(own, 'specifiedBy')?.args.url;
    if (typeof url === 'string') type.specifiedBy ??= url;
  }
  const access = allRules(definitions.map(({ element }) => element.access));
  if (access) context.typeAccess.set(type.name, access);
  if (
    !context.options.mergeDescription &&
    definitions.every(({ subgraph }) => subgraph.schema.dialect === 'bramble')
  ) {
    type.description =
      unique(definitions.flatMap(({ element }) => element.description ?? [])).join('\n\n') ||
      undefined;
  }
}

function* mergeFields(
  context: CompositionContext,
  type: TypeModel,
  definitions: readonly SubgraphType[],
): Work {
  const fieldsByName = new Map<string, SubgraphField[]>();
  for (const { subgraph, type: own } of definitions) {
    for (const element of own.fields.values()) {
      if (subgraph.keeps(own, element))
        append(fieldsByName, subgraph.fieldName(element), { subgraph, type: own, element });
    }
  }
  for (const [name, fields] of fieldsByName) {
    const isForgotten = ({ element }: SubgraphField): boolean =>
      element.externalPardon === 'unused';
    if (fields.every(isForgotten) && !isRequiredElsewhere(definitions, name)) continue;
    type.fields.set(name, mergeField(context, type.name, name, fields));
    if (definitions.length > 8) yield;
  }
}

function isRequiredElsewhere(definitions: readonly SubgraphType[], fieldName: string): boolean {
  return definitions.some(
    ({ subgraph, type }) =>
      type.interfaces.some((name) => subgraph.schema.types.get(name)?.fields.has(fieldName)) ||
      [...type.fields.values()].some(({ requires }) =>
        requires?.some(({ name }) => name === fieldName),
      ),
  );
}

function mergeInputFields(
  context: CompositionContext,
  type: TypeModel,
  definitions: readonly SubgraphType[],
): void {
  const owner = { coordinate: type.name, what: 'input field' } as const;
  for (const merged of mergeInputs(
    context,
    definitions,
    (own) => [...own.fields.values()].filter(isShown),
    owner,
  )) {
    const sources = merged.definitions.map(({ subgraph, element }) => ({
      subgraph: subgraph.name,
      name: element.name,
      type: subgraph.reference(element.type),
      sentDefaults:
        merged.input.defaultValue !== undefined &&
        (element.defaultValue === undefined || element.hasMendedDefault)
          ? [merged.input.name]
          : undefined,
    }));
    type.fields.set(merged.input.name, Object.assign(merged.input, { args: [], sources }));
  }
  if (
    definitions.length > 1 &&
    [...type.fields.values()].every(({ sources }) => sources.length < definitions.length)
  ) {
    const message = `The input ${type.name} has no field that all of ${listed(subgraphsOf(definitions))} define.`;
    context.report.error(
      'EMPTY_MERGED_INPUT_TYPE',
      locationOf(definitions.at(-1)!),
      message,
      'Make them alike, or rename one.',
    );
  }
}

/** An enum that is taken in keeps the values that all know; one that is only returned keeps all. */
function mergeValues(
  context: CompositionContext,
  type: TypeModel,
  definitions: readonly SubgraphType[],
  usage: Usage,
): void {
  const isInput = usage.inputs.has(type.name);
  const mustMatch = isInput && usage.outputs.has(type.name) && followApollo(definitions);
  const definitionsByName = childDefinitions(definitions, (own) => own.values);
  for (const [name, having] of definitionsByName) {
    const shown = having.filter(({ element }) => !element.ignored);
    const deciding = shown.length > 0 ? shown : having;
    const value = mergeElement<Element>(context, { name }, deciding, `${type.name}.${name}`);
    type.values.push(value);
    if (!isInput || having.length === definitions.length || value.hidden) continue;
    value.hidden = true;
    if (!mustMatch) continue;
    const message = `${type.name} is both an input and an output, but only ${listed(subgraphsOf(having))} knows the value ${name}.`;
    context.report.error(
      'ENUM_VALUE_MISMATCH',
      locationOf(having[0]),
      message,
      'Add it everywhere, or mark it @inaccessible.',
    );
  }
  if (
    isInput &&
    definitions.length > 1 &&
    [...definitionsByName.values()].every((having) => having.length < definitions.length)
  ) {
    const message = `The enum ${type.name} has no value that all of ${listed(subgraphsOf(definitions))} define.`;
    context.report.error(
      'EMPTY_MERGED_ENUM_TYPE',
      locationOf(definitions.at(-1)!),
      message,
      'Make them alike, or rename one.',
    );
  }
}
