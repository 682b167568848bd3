import {
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  type ConstDirectiveNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  type NameNode,
  type StringValueNode,
  type TypeDefinitionNode,
  type TypeExtensionNode,
} from 'graphql';
import {
  argumentsOf,
  isBuiltInScalar,
  kindOf,
  printLiteral,
  printTypeNode,
  ROOT_TYPES,
} from '../../../supergraph/src/index.js';
import type { Report, SourceLocation } from '../report.js';
import {
  applied,
  type Applied,
  type Definitions,
  type Operation,
  type SourceElement,
  type SourceField,
  type SourceType,
} from './source-schema.js';

interface NamedNode {
  readonly name: NameNode;
  readonly description?: StringValueNode;
  readonly directives?: readonly ConstDirectiveNode[];
}

const INTROSPECTION_TYPE =
  /^__(Schema|Type|TypeKind|Field|InputValue|EnumValue|Directive(Location)?)$/;
const NONE: readonly never[] = Object.freeze([]);

/** Reads a document's definitions, folding each `extend` into its type. */
export function readDefinitions(
  document: DocumentNode,
  origin: SourceLocation,
  report: Report,
): Definitions {
  const definitions: Definitions = {
    types: new Map(),
    directives: new Map(),
    schemaApplied: [],
    roots: {},
  };
  const rootNames: Partial<Record<Operation, string>> = {};
  let rootsAreListed = false;
  const duplicate = (coordinate: string, node?: NameNode): void =>
    report.error(
      'INVALID_GRAPHQL',
      { ...origin, coordinate, node },
      `${coordinate} is defined twice.`,
      'Remove or rename one of them.',
    );

  for (const node of document.definitions) {
    if (isTypeDefinitionNode(node) || isTypeExtensionNode(node)) {
      addType(definitions.types, node, duplicate);
    } else if (node.kind === Kind.DIRECTIVE_DEFINITION) {
      definitions.directives.set(node.name.value, {
        ...readElement(node),
        args: node.arguments?.map(readField) ?? NONE,
        locations: node.locations.map(({ value }) => value),
        repeatable: node.repeatable,
      });
    } else if (node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION) {
      if (node.kind === Kind.SCHEMA_DEFINITION) {
        rootsAreListed = true;
        definitions.description = node.description?.value;
      }
      definitions.schemaApplied.push(...readApplied(node.directives));
      for (const { operation, type } of node.operationTypes ?? [])
        rootNames[operation] = type.name.value;
    } else {
      const message = 'The document holds an operation or a fragment.';
      report.error('INVALID_GRAPHQL', { ...origin, node }, message, 'Keep to type definitions.');
    }
  }

  // A subgraph may list no query type, and leave it to Federation to add `Query`.
  rootNames.query ??= ROOT_TYPES.query;
  for (const [operation, publicName] of Object.entries(ROOT_TYPES) as [Operation, string][]) {
    const root = definitions.types.get(rootNames[operation] ?? (rootsAreListed ? '' : publicName));
    if (root) definitions.roots[operation] = Object.assign(root, { root: true, publicName });
  }
  return definitions;
}

function addType(
  types: Map<string, SourceType>,
  node: TypeDefinitionNode | TypeExtensionNode,
  duplicate: (coordinate: string, node?: NameNode) => void,
): void {
  const name = node.name.value;
  if (isBuiltInScalar(name) || INTROSPECTION_TYPE.test(name)) return;
  const extension = isTypeExtensionNode(node);
  let type = types.get(name);
  if (!type) {
    const lists = { interfaces: [], members: [], values: [], keys: [], lookups: [] };
    type = { ...readElement(node), kind: kindOf(node), fields: new Map(), extension, ...lists };
    types.set(name, type);
  } else if (
    type.kind !== kindOf(node) ||
    (!extension && !type.extension && type.kind !== 'scalar')
  ) {
    return duplicate(name, node.name);
  } else {
    const more = readElement(node);
    type.extension &&= extension;
    type.description ??= more.description;
    type.applied = [...type.applied, ...more.applied];
  }

  for (const contract of ('interfaces' in node && node.interfaces) || NONE) {
    if (!type.interfaces.includes(contract.name.value)) type.interfaces.push(contract.name.value);
  }
  for (const member of ('types' in node && node.types) || NONE)
    type.members.push(member.name.value);
  for (const valueNode of ('values' in node && node.values) || NONE) {
    const value = readElement(valueNode);
    const at = extension ? type.values.findIndex((other) => other.name === value.name) : -1;
    if (at < 0) type.values.push(value);
    else type.values[at] = withDirectivesOf(type.values[at], value);
  }
  for (const fieldNode of ('fields' in node && node.fields) || NONE) {
    const field = readField(fieldNode);
    const earlier = type.fields.get(field.name);
    // Federation 1 lets an extension repeat a field of its type.
    if (earlier && (earlier.type !== field.type || !extension))
      duplicate(`${name}.${field.name}`, fieldNode.name);
    type.fields.set(field.name, earlier ? repeatedField(earlier, field) : field);
  }
}

/** The rules of both hold. One without `@delegate` only annotates one that has it. */
function repeatedField(earlier: SourceField, later: SourceField): SourceField {
  const isAnnotation = applied(earlier, 'delegate') && !applied(later, 'delegate');
  const [other, field] = isAnnotation ? [later, earlier] : [earlier, later];
  const args = field.args.map((argument) => {
    const same = other.args.find(({ name }) => name === argument.name);
    return same ? withDirectivesOf(same, argument) : argument;
  });
  const annotated = other.args.filter(
    (argument) => argument.applied.length > 0 && !args.some(({ name }) => name === argument.name),
  );
  return { ...withDirectivesOf(other, field), args: [...args, ...annotated] };
}

function withDirectivesOf<Item extends SourceElement>(other: SourceElement, element: Item): Item {
  const kept = other.applied.filter(({ name }) => name !== 'external');
  const description = element.description ?? other.description;
  return { ...element, description, applied: [...element.applied, ...kept] };
}

function readField(node: FieldDefinitionNode | InputValueDefinitionNode): SourceField {
  const isInput = node.kind === Kind.INPUT_VALUE_DEFINITION;
  return {
    name: node.name.value,
    publicName: node.name.value,
    description: node.description?.value,
    applied: readApplied(node.directives),
    node: node.loc && node.name,
    type: printTypeNode(node.type),
    defaultValue: isInput && node.defaultValue ? printLiteral(node.defaultValue) : undefined,
    args: !isInput && node.arguments?.length ? node.arguments.map(readField) : NONE,
  };
}

function readElement({ name, description, directives }: NamedNode): SourceElement {
  return {
    name: name.value,
    publicName: name.value,
    description: description?.value,
    applied: readApplied(directives),
    node: name.loc && name,
  };
}

export function readApplied(nodes: readonly ConstDirectiveNode[] | undefined): readonly Applied[] {
  if (!nodes?.length) return NONE;
  return nodes.map((node) => ({ name: node.name.value, args: argumentsOf(node), node }));
}
