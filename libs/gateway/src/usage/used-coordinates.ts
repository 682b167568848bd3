import {
  type DocumentNode,
  type FieldNode,
  getNamedType,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLSchema,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';

export interface ValidOperation {
  readonly schema: GraphQLSchema;
  readonly document: DocumentNode;
  readonly definition: OperationDefinitionNode;
}

/**
 * The schema coordinates that an operation depends on, sorted. Variables are never looked at, so
 * one counts as using every input field and enum value that its type allows.
 */
export function usedCoordinates(operation: ValidOperation): string[] {
  return new CoordinateCollector(operation).collect();
}

class CoordinateCollector {
  private readonly used = new Set<string>();
  private readonly wholeTypes = new Set<GraphQLNamedType>();
  private readonly spreads = new Set<string>();

  constructor(private readonly operation: ValidOperation) {}

  collect(): string[] {
    const { schema, document, definition } = this.operation;
    const fragments = new Map(
      document.definitions.flatMap((node) =>
        node.kind === Kind.FRAGMENT_DEFINITION ? [[node.name.value, node] as const] : [],
      ),
    );
    this.selections(definition.selectionSet, schema.getRootType(definition.operation));
    // The set grows while it is walked, and holds each fragment once.
    for (const name of this.spreads) {
      const node = fragments.get(name);
      if (node) this.selections(node.selectionSet, schema.getType(node.typeCondition.name.value));
    }
    return [...this.used].sort();
  }

  private selections(set: SelectionSetNode, parent: GraphQLNamedType | null | undefined): void {
    if (!parent) return;
    this.used.add(parent.name);
    for (const node of set.selections) {
      if (node.kind === Kind.FIELD) {
        this.field(node, parent);
      } else if (node.kind === Kind.FRAGMENT_SPREAD) {
        this.spreads.add(node.name.value);
      } else {
        const condition = node.typeCondition?.name.value;
        const type = condition ? this.operation.schema.getType(condition) : parent;
        this.selections(node.selectionSet, type);
      }
    }
  }

  private field(node: FieldNode, parent: GraphQLNamedType): void {
    const hasFields = isObjectType(parent) || isInterfaceType(parent);
    const field = hasFields ? parent.getFields()[node.name.value] : undefined;
    if (!field) return;
    const coordinate = `${parent.name}.${field.name}`;
    this.used.add(coordinate);
    for (const { name, value } of node.arguments ?? []) {
      const argument = field.args.find((candidate) => candidate.name === name.value);
      if (!argument) continue;
      this.used.add(`${coordinate}(${argument.name}:)`);
      this.value(value, argument.type);
    }
    const type = getNamedType(field.type);
    if (node.selectionSet) this.selections(node.selectionSet, type);
    else this.used.add(type.name);
  }

  private value(node: ValueNode, expected: GraphQLInputType): void {
    const type = getNamedType(expected);
    this.used.add(type.name);
    if (node.kind === Kind.VARIABLE) {
      this.wholeType(type);
    } else if (node.kind === Kind.LIST) {
      for (const item of node.values) this.value(item, type);
    } else if (node.kind === Kind.ENUM && isEnumType(type)) {
      this.used.add(`${type.name}.${node.value}`);
    } else if (node.kind === Kind.OBJECT && isInputObjectType(type)) {
      for (const { name, value } of node.fields) {
        this.used.add(`${type.name}.${name.value}`);
        this.value(value, type.getFields()[name.value].type);
      }
    }
  }

  private wholeType(type: GraphQLNamedType): void {
    if (this.wholeTypes.has(type)) return;
    this.wholeTypes.add(type);
    this.used.add(type.name);
    if (isEnumType(type)) {
      for (const { name } of type.getValues()) this.used.add(`${type.name}.${name}`);
    } else if (isInputObjectType(type)) {
      for (const field of Object.values(type.getFields())) {
        this.used.add(`${type.name}.${field.name}`);
        this.wholeType(getNamedType(field.type));
      }
    }
  }
}
