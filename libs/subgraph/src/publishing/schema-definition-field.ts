import { buildSchema, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import type { FederationDefinition } from '../definition/definition.builder.js';

const POLLING_SDL = `
  type Query { _schemaDefinition(configuration: String!): _SchemaDefinition }
  type _SchemaDefinition { name: String!, document: String!, extensionDocuments: [String!]! }
`;

/**
 * Adds HotChocolate's `_schemaDefinition` query. The schema is changed in place, because every
 * driver already holds it; and the field is no Nest resolver, so that no guard blocks it.
 */
export function addSchemaDefinitionField(
  schema: GraphQLSchema,
  definitions: readonly FederationDefinition[],
): void {
  const polling = buildSchema(POLLING_SDL);
  const { _schemaDefinition: field } = (polling.getQueryType() as GraphQLObjectType).getFields();
  field.resolve = (_root, { configuration }: { configuration: string }) =>
    // A service may have a definition for each federation. `<federation>.<name>` tells them apart.
    definitions.find(({ federationName, definition: { name } }) =>
      [name, `${federationName}.${name}`].includes(configuration),
    )?.definition;

  schema.getTypeMap()._SchemaDefinition = polling.getTypeMap()._SchemaDefinition;
  Object.assign(schema.getQueryType()?.getFields() ?? {}, { _schemaDefinition: field });
}
