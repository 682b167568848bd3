import {
  astFromValue,
  getNullableType,
  GraphQLFloat,
  GraphQLString,
  isInputObjectType,
  isListType,
  isScalarType,
  Kind,
  visit,
  type ASTNode,
  type ConstValueNode,
  type DocumentNode,
  type GraphQLInputType,
  type GraphQLSchema,
  type InputValueDefinitionNode,
} from 'graphql';
import { inputsOf, ownersIn, type Input } from './schema-elements.js';

/**
 * Restores the defaults that printing `schema` lost. A printer passes each through its scalar's
 * `serialize`, which gives null for a value that is in its written form already, such as a date's text.
 */
export function withCodeDefaults(document: DocumentNode, schema: GraphQLSchema): DocumentNode {
  return visit(document, {
    InputValueDefinition(node, _key, _parent, _path, ancestors) {
      const owners = ownersIn(ancestors);
      const input = inputsOf(schema, owners).find(({ name }) => name === node.name.value);
      return input && restored(node, input);
    },
  });
}

function restored(node: InputValueDefinitionNode, input: Input): ASTNode | undefined {
  const value = input.defaultValue === undefined ? input.default?.value : input.defaultValue;
  if (value === undefined) return undefined;
  let isLost = !node.defaultValue;
  const defaultValue = literalOf(value, input.type, () => (isLost = true));
  return isLost && defaultValue ? { ...node, defaultValue } : undefined;
}

function literalOf(
  value: unknown,
  given: GraphQLInputType,
  onLost: () => void,
): ConstValueNode | undefined {
  const type = getNullableType(given);
  if (value === undefined) return undefined;
  if (value === null) return { kind: Kind.NULL };
  if (isListType(type)) {
    const items: unknown[] = Array.isArray(value) ? value : [value];
    const values = items.flatMap((item) => literalOf(item, type.ofType, onLost) ?? []);
    return values.length === items.length ? { kind: Kind.LIST, values } : undefined;
  }
  if (isInputObjectType(type)) {
    const fields = Object.values(type.getFields()).flatMap(({ name, type: fieldType }) => {
      const literal = literalOf((value as Record<string, unknown>)[name], fieldType, onLost);
      if (!literal) return [];
      return {
        kind: Kind.OBJECT_FIELD,
        name: { kind: Kind.NAME, value: name },
        value: literal,
      } as const;
    });
    return { kind: Kind.OBJECT, fields };
  }
  const literal = leafOf(value, type);
  if (literal || !isScalarType(type) || typeof value === 'object') return literal;
  onLost();
  return leafOf(value, typeof value === 'number' ? GraphQLFloat : GraphQLString);
}

function leafOf(value: unknown, type: GraphQLInputType): ConstValueNode | undefined {
  try {
    return (astFromValue(value, type) ?? undefined) as ConstValueNode | undefined;
  } catch {
    // The scalar refuses the value, or makes an object of it.
    return undefined;
  }
}
