import {
  isTypeDefinitionNode,
  Kind,
  valueFromASTUntyped,
  type ConstDirectiveNode,
  type DocumentNode,
  type EnumValueDefinitionNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  type TypeDefinitionNode,
} from 'graphql';
import { parseFieldSet } from '../field-set.js';
import { printArguments, printLiteral, printTypeNode } from '../literals.js';
import {
  emptyType,
  type Delegation,
  type DirectiveModel,
  type Element,
  type FieldModel,
  type FieldSource,
  type InputValue,
  type Lookup,
  type SubgraphInfo,
  type SupergraphModel,
  type TypeModel,
  type TypeSource,
} from '../model.js';
import {
  FIELD_SET_PROPERTIES,
  FORMAT_PREFIX,
  FORMAT_WITH_CONTEXTS,
  SUPERGRAPH_FORMAT,
} from './format.js';
import { kindOf } from './type-kinds.js';

interface Annotated {
  readonly directives?: readonly ConstDirectiveNode[];
}

const BUILT_IN_DIRECTIVES: readonly string[] = ['deprecated', 'oneOf', 'specifiedBy'];

/** Reads what `printSupergraph` wrote; undefined for a document that it did not write. */
export function readSupergraph(document: DocumentNode): SupergraphModel | undefined {
  const schema = document.definitions.find((node) => node.kind === Kind.SCHEMA_DEFINITION);
  if (!schema) return undefined;
  const [stamp] = records<{ format: number }>(schema, 'supergraph');
  if (!stamp) return undefined;
  if (stamp.format !== SUPERGRAPH_FORMAT && stamp.format !== FORMAT_WITH_CONTEXTS) {
    throw new Error(
      `It has format ${stamp.format}, and this release reads ${SUPERGRAPH_FORMAT} and ${FORMAT_WITH_CONTEXTS}.`,
    );
  }
  const subgraphs = records<SubgraphInfo>(schema, 'subgraph', { local: false });
  const directiveUses = records<DirectiveModel>(schema, 'directive');
  const model: SupergraphModel = {
    description: schema.description?.value,
    subgraphs: new Map(subgraphs.map((subgraph) => [subgraph.name, subgraph])),
    types: new Map(),
    directives: new Map(),
  };
  for (const node of document.definitions) {
    if (!('name' in node) || !node.name || node.name.value.startsWith(FORMAT_PREFIX)) continue;
    const name = node.name.value;
    if (isTypeDefinitionNode(node)) model.types.set(name, readType(node));
    if (node.kind !== Kind.DIRECTIVE_DEFINITION) continue;
    const use = directiveUses.find((directive) => directive.name === name);
    model.directives.set(name, {
      name,
      description: node.description?.value,
      args: node.arguments?.map(readInput) ?? [],
      locations: node.locations.map((location) => location.value),
      repeatable: node.repeatable,
      subgraphs: use?.subgraphs ?? [],
      misfits: use?.misfits,
      hidden: use?.hidden,
    });
  }
  return model;
}

function readType(node: TypeDefinitionNode): TypeModel {
  const type: TypeModel = { ...emptyType(node.name.value, kindOf(node)), ...readElement(node) };
  for (const source of records<TypeSource>(node, 'type', { subgraph: '', name: type.name })) {
    type.sources.set(source.subgraph, source);
  }
  type.lookups = records<Lookup>(node, 'lookup');
  type.oneOf = applications(node, 'oneOf').length > 0;
  type.specifiedBy = applications(node, 'specifiedBy')[0]?.url as string | undefined;
  if ('interfaces' in node) type.interfaces = node.interfaces?.map(({ name }) => name.value) ?? [];
  if ('types' in node) type.members = node.types?.map(({ name }) => name.value) ?? [];
  if ('values' in node) type.values = node.values?.map(readElement) ?? [];
  if ('fields' in node) {
    for (const field of node.fields ?? []) type.fields.set(field.name.value, readField(field));
  }
  return type;
}

function readField(node: FieldDefinitionNode | InputValueDefinitionNode): FieldModel {
  const input = readInput(node);
  const usual = { subgraph: '', via: undefined, name: input.name, type: input.type };
  return {
    ...input,
    args: ('arguments' in node && node.arguments?.map(readInput)) || [],
    sources: records<FieldSource>(node, 'field', usual),
    delegation: records<Delegation>(node, 'delegation')[0],
  };
}

function readInput(node: FieldDefinitionNode | InputValueDefinitionNode): InputValue {
  const literal = 'defaultValue' in node ? node.defaultValue : undefined;
  return {
    ...readElement(node),
    type: printTypeNode(node.type),
    defaultValue: literal && printLiteral(literal),
  };
}

function readElement(
  node:
    TypeDefinitionNode | FieldDefinitionNode | InputValueDefinitionNode | EnumValueDefinitionNode,
): Element {
  const directives = node.directives
    ?.filter(({ name }) => !name.value.startsWith(FORMAT_PREFIX))
    .filter(({ name }) => !BUILT_IN_DIRECTIVES.includes(name.value))
    .map((directive) => `@${directive.name.value}${printArguments(directive.arguments)}`);
  // The first release recorded no tags, but kept Federation's `@tag`s.
  const tags = applications(node, 'tag')
    .map(({ name }) => name)
    .filter((name) => typeof name === 'string');
  return {
    name: node.name.value,
    description: node.description?.value,
    tags: tags.length > 0 ? tags : undefined,
    deprecation: applications(node, 'deprecated')[0]?.reason as string | undefined,
    directives,
    ...records<Partial<Element>>(node, 'marks')[0],
  };
}

function records<Item>(node: Annotated, name: string, usual: Partial<Item> = {}): Item[] {
  return applications(node, FORMAT_PREFIX + name).map((properties) => {
    for (const key of FIELD_SET_PROPERTIES) {
      if (typeof properties[key] === 'string') properties[key] = parseFieldSet(properties[key]);
    }
    return { ...usual, ...properties } as Item;
  });
}

function applications(node: Annotated, name: string): Record<string, unknown>[] {
  return (node.directives ?? []).filter((d) => d.name.value === name).map(argumentsOf);
}

/** The arguments of an applied directive, as plain values. */
export function argumentsOf(directive: ConstDirectiveNode): Record<string, unknown> {
  return Object.fromEntries(
    (directive.arguments ?? []).map(({ name, value }) => [name.value, valueFromASTUntyped(value)]),
  );
}
