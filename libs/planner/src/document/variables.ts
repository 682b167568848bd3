import {
  getNamedType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isScalarType,
  isSpecifiedScalarType,
  Kind,
  typeFromAST,
  type ConstValueNode,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  type GraphQLLeafType,
  type GraphQLSchema,
  type VariableDefinitionNode,
} from 'graphql';
import { isPlainObject } from '../../../common/src/index.js';
import { ExactNumber } from '../exact-number.js';
import { limitExceeded, type OperationLimits } from '../limits.js';
import { OperationError } from '../operation-error.js';
import { RequiredFields } from './required-fields.js';

/** Variables by name, with the client's defaults filled in. The object has no prototype. */
export type Variables = Readonly<Record<string, unknown>>;

class Invalid extends Error {
  readonly path: (string | number)[] = [];
}

/**
 * Checks a client's variables as graphql-js does, but keeps them as they came: subgraphs fill in
 * their own input defaults, and parse their own scalars.
 */
export class VariableCoercer {
  readonly holdsCustomScalars: boolean;
  private readonly requiredFields = new RequiredFields();
  private readonly declared: {
    node: VariableDefinitionNode;
    name: string;
    type: GraphQLInputType;
  }[];

  constructor(
    schema: GraphQLSchema,
    nodes: readonly VariableDefinitionNode[],
    private readonly limits: OperationLimits,
  ) {
    this.declared = nodes.map((node) => ({
      node,
      name: node.variable.name.value,
      type: typeFromAST(schema, node.type) as GraphQLInputType,
    }));
    this.holdsCustomScalars = leavesOf(this.declared.map(({ type }) => type)).some(isCustom);
  }

  coerce(raw: unknown): Variables {
    if (raw != null && !isPlainObject(raw))
      throw OperationError.of('BAD_USER_INPUT', 'Variables must be an object.');
    const variables = Object.create(null) as Record<string, unknown>;
    for (const { node, name, type } of this.declared) {
      let value = raw && Object.hasOwn(raw, name) ? raw[name] : undefined;
      if (value === undefined && node.defaultValue) value = literalValue(node.defaultValue);
      if (value === undefined && isNonNullType(type)) {
        const message = `Variable "$${name}" of required type "${String(type)}" was not provided.`;
        throw OperationError.of('BAD_USER_INPUT', message, node);
      }
      try {
        if (value !== undefined) variables[name] = this.value(value, type, 0);
      } catch (error) {
        if (!(error instanceof Invalid)) throw error;
        const at = error.path.length > 0 ? ` at "${[name, ...error.path].join('.')}"` : '';
        const message = `Variable "$${name}" got invalid value${at}; ${error.message.slice(0, 500)}`;
        throw OperationError.of('BAD_USER_INPUT', message, node);
      }
    }
    return variables;
  }

  private value(value: unknown, type: GraphQLInputType, depth: number): unknown {
    if (depth > this.limits.maxDepth) throw limitExceeded('maxDepth', this.limits);
    if (isNonNullType(type)) {
      if (value == null)
        throw new Invalid(`Expected non-nullable type "${String(type)}" not to be null.`);
      return this.value(value, type.ofType, depth);
    }
    if (value == null) return null;
    if (isListType(type)) {
      const items: unknown[] = Array.isArray(value) ? value : [value];
      return items.map((item, index) => this.child(item, type.ofType, index, depth));
    }
    if (isInputObjectType(type)) return this.object(value, type, depth);
    if (!isCustom(type)) return leafValue(value, type);
    this.checkDepth(value, depth);
    return value;
  }

  private child(
    value: unknown,
    type: GraphQLInputType,
    key: string | number,
    depth: number,
  ): unknown {
    try {
      return this.value(value, type, depth + 1);
    } catch (error) {
      if (error instanceof Invalid) error.path.unshift(key);
      throw error;
    }
  }

  private object(value: unknown, type: GraphQLInputObjectType, depth: number): unknown {
    if (!isPlainObject(value)) throw new Invalid(`Expected type "${type.name}" to be an object.`);
    const fields = type.getFields();
    const result: Record<string, unknown> = {};
    for (const [name, item] of Object.entries(value)) {
      if (!fields[name])
        throw new Invalid(`Field "${name}" is not defined by type "${type.name}".`);
      if (item !== undefined) result[name] = this.child(item, fields[name].type, name, depth);
    }
    for (const field of this.requiredFields.of(type)) {
      if (Object.hasOwn(result, field.name)) continue;
      throw new Invalid(
        `Field "${field.name}" of required type "${String(field.type)}" was not provided.`,
      );
    }
    if (type.isOneOf && (Object.keys(result).length !== 1 || Object.values(result)[0] === null)) {
      throw new Invalid(
        `Exactly one key must be specified for OneOf type "${type.name}", and not as null.`,
      );
    }
    return result;
  }

  private checkDepth(value: unknown, depth: number): void {
    if (!Array.isArray(value) && !isPlainObject(value)) return;
    if (depth > this.limits.maxDepth) throw limitExceeded('maxDepth', this.limits);
    for (const item of Object.values(value)) this.checkDepth(item, depth + 1);
  }
}

function leafValue(value: unknown, type: GraphQLLeafType): unknown {
  if (value instanceof ExactNumber && type.name === 'ID' && value.isInteger) return value.text;
  try {
    return type.parseValue(value instanceof ExactNumber ? Number(value.text) : value);
  } catch (error) {
    throw new Invalid((error as Error).message);
  }
}

export function literalValue(node: ConstValueNode): unknown {
  switch (node.kind) {
    case Kind.NULL:
      return null;
    case Kind.INT:
    case Kind.FLOAT:
      return ExactNumber.read(node.value);
    case Kind.LIST:
      return node.values.map(literalValue);
    case Kind.OBJECT:
      return Object.fromEntries(
        node.fields.map(({ name, value }) => [name.value, literalValue(value)]),
      );
    default:
      return node.value;
  }
}

function isCustom(type: GraphQLLeafType): boolean {
  return !isEnumType(type) && !isSpecifiedScalarType(type);
}

/** The scalars that values of these types can hold, at any depth. */
function leavesOf(inputs: readonly GraphQLInputType[]): GraphQLLeafType[] {
  const types = new Set(inputs.map((type) => getNamedType(type)));
  for (const type of types) {
    if (!isInputObjectType(type)) continue;
    for (const field of Object.values(type.getFields())) types.add(getNamedType(field.type));
  }
  return [...types].filter(isScalarType);
}
