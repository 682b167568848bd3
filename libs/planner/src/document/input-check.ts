import {
  isEnumType,
  isInputObjectType,
  isInputType,
  isListType,
  isNonNullType,
  isRequiredArgument,
  isTypeSubTypeOf,
  Kind,
  typeFromAST,
  type ArgumentNode,
  type GraphQLArgument,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLSchema,
  type ObjectValueNode,
  type ValueNode,
  type VariableDefinitionNode,
} from 'graphql';
import { RequiredFields } from './required-fields.js';

interface Variable {
  readonly type: GraphQLInputType;
  /** Its default lets it stand where null is not allowed. */
  readonly isNeverUnset: boolean;
}

/** The arguments and variables of one operation, for `isPlainlyValid`. False may also mean "unusual". */
export class InputCheck {
  private readonly variables = new Map<string, Variable>();
  private readonly used = new Set<Variable>();
  private readonly requiredFields = new RequiredFields();

  constructor(private readonly schema: GraphQLSchema) {}

  get usesAllVariables(): boolean {
    return this.used.size === this.variables.size;
  }

  declare(nodes: readonly VariableDefinitionNode[]): boolean {
    for (const { variable, type: typeNode, defaultValue, directives } of nodes) {
      const type = typeFromAST(this.schema, typeNode);
      if (!isInputType(type) || directives?.length) return false;
      if (defaultValue && !this.value(defaultValue, type)) return false;
      const isNeverUnset = defaultValue !== undefined && defaultValue.kind !== Kind.NULL;
      this.variables.set(variable.name.value, { type, isNeverUnset });
    }
    return this.variables.size === nodes.length;
  }

  arguments(nodes: readonly ArgumentNode[], definitions: readonly GraphQLArgument[]): boolean {
    if (nodes.length > definitions.length) return false;
    let known = 0;
    for (const definition of definitions) {
      const node = nodes.find(({ name }) => name.value === definition.name);
      if (node ? !this.value(node.value, definition.type) : isRequiredArgument(definition))
        return false;
      if (node) known++;
    }
    return known === nodes.length;
  }

  private value(node: ValueNode, expected: GraphQLInputType): boolean {
    if (node.kind === Kind.VARIABLE) return this.variable(node.name.value, expected);
    if (node.kind === Kind.NULL) return !isNonNullType(expected);
    const type = isNonNullType(expected) ? expected.ofType : expected;
    if (isListType(type)) {
      const items = node.kind === Kind.LIST ? node.values : [node];
      return items.every((item) => this.value(item, type.ofType));
    }
    if (isInputObjectType(type)) return node.kind === Kind.OBJECT && this.object(node, type);
    if (isEnumType(type)) return node.kind === Kind.ENUM && type.getValue(node.value) != null;
    return fitsScalar(node, type.name);
  }

  private variable(name: string, expected: GraphQLInputType): boolean {
    const variable = this.variables.get(name);
    if (!variable) return false;
    this.used.add(variable);
    const type = variable.isNeverUnset && isNonNullType(expected) ? expected.ofType : expected;
    return isTypeSubTypeOf(this.schema, variable.type, type);
  }

  private object({ fields: nodes }: ObjectValueNode, type: GraphQLInputObjectType): boolean {
    const fields = type.getFields();
    const names = new Set(nodes.map(({ name }) => name.value));
    return (
      !type.isOneOf &&
      names.size === nodes.length &&
      this.requiredFields.of(type).every(({ name }) => names.has(name)) &&
      nodes.every(
        ({ name, value }) => fields[name.value] && this.value(value, fields[name.value].type),
      )
    );
  }
}

function fitsScalar(node: ValueNode, scalar: string): boolean {
  switch (scalar) {
    case 'Int':
      return node.kind === Kind.INT && Math.abs(Number(node.value)) < 2 ** 31;
    case 'Float':
      return (node.kind === Kind.INT || node.kind === Kind.FLOAT) && isFinite(Number(node.value));
    case 'String':
      return node.kind === Kind.STRING;
    case 'ID':
      return node.kind === Kind.STRING || node.kind === Kind.INT;
    case 'Boolean':
      return node.kind === Kind.BOOLEAN;
    default:
      // A custom scalar takes anything, but a list or an object may hold variables.
      return node.kind !== Kind.LIST && node.kind !== Kind.OBJECT;
  }
}
