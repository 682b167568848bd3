import { getDocumentNodeFromSchema } from '@graphql-tools/utils';
import { execute, parse, type DocumentNode, type GraphQLSchema } from 'graphql';
import { withCodeDefaults } from '../../../registry/src/index.js';

/** The service's SDL with its applied directives, taken in process so that no guard can block it. */
export async function schemaDocument(schema: GraphQLSchema): Promise<DocumentNode> {
  const sdl = await federationSdl(schema);
  return withCodeDefaults(sdl ? parse(sdl) : getDocumentNodeFromSchema(schema), schema);
}

/** Only `_service` has an Apollo subgraph's `@link` and `extend type` as they were written. */
async function federationSdl(schema: GraphQLSchema): Promise<string | undefined> {
  if (!schema.getQueryType()?.getFields()._service) return undefined;
  const { data } = await execute({
    schema,
    document: parse('{ _service { sdl } }'),
    contextValue: {},
  });
  return (data?._service as { sdl?: string } | null | undefined)?.sdl;
}
