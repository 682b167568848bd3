import {
  extendSchema,
  isIntrospectionType,
  isObjectType,
  parse,
  type GraphQLSchema,
} from 'graphql';

/** Takes any value as it is. */
export const OPAQUE_SCALAR = '_Any';

/** Adds `_entities`, by which the executor hands over the parents of computed fields. */
export function withEntitiesField(schema: GraphQLSchema): GraphQLSchema {
  const query = schema.getQueryType();
  const objectTypes = Object.values(schema.getTypeMap())
    .filter((type) => isObjectType(type) && !isIntrospectionType(type))
    .map(({ name }) => name);
  const field = `_entities(representations: [${OPAQUE_SCALAR}!]!): [_Entity]!`;
  const extension = parse(`
    scalar ${OPAQUE_SCALAR}
    union _Entity${objectTypes.length > 0 ? ` = ${objectTypes.join(' | ')}` : ''}
    ${query ? `extend type ${query.name}` : 'extend schema { query: Query } type Query'} { ${field} }
  `);
  const extended = extendSchema(schema, extension, { assumeValid: true });
  const entities = extended.getQueryType()?.getFields()._entities;
  if (entities) {
    entities.resolve = (_root, args: { representations: unknown }) => args.representations;
  }
  return extended;
}
