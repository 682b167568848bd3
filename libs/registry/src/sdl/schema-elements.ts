import {
  isInputObjectType,
  type ASTNode,
  type GraphQLInputType,
  type GraphQLSchema,
} from 'graphql';

/** An argument or an input field. */
export interface Input {
  readonly name: string;
  readonly type: GraphQLInputType;
  readonly defaultValue?: unknown;
  /** Where graphql 17 keeps a default. */
  readonly default?: { readonly value?: unknown };
  readonly extensions?: Readonly<Record<string, unknown>>;
}

/** The names of the definitions around a node that is being visited, outermost first. */
export function ownersIn(ancestors: readonly (ASTNode | readonly ASTNode[])[]): string[] {
  return ancestors.flatMap((each) => ('name' in each && each.name ? [each.name.value] : []));
}

/** `owners` are an input type's name, or a type's and a field's. */
export function inputsOf(schema: GraphQLSchema, [typeName, fieldName]: string[]): readonly Input[] {
  const type = schema.getType(typeName);
  if (isInputObjectType(type)) return Object.values(type.getFields());
  return (type && 'getFields' in type && type.getFields()[fieldName]?.args) || [];
}
