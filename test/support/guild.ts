import { composeServices } from '@theguild/federation-composition';
import { buildSchema, GraphQLSchema, lexicographicSortSchema, parse, printSchema } from 'graphql';
import type { SubgraphDefinition } from '../../libs/composer/src/index.js';

/** Composes with @theguild/federation-composition, leaving out the named validation rules. */
export function composeWithGuild(definitions: SubgraphDefinition[], without: string[] = []) {
  const services = definitions.map(({ name, url, schema }) => ({
    name,
    url,
    typeDefs: parse(schema.text),
  }));
  return composeServices(services, { disableValidationRules: without });
}

export function guildSchemas(...input: Parameters<typeof composeWithGuild>) {
  const result = composeWithGuild(...input);
  if (result.errors) throw new Error(result.errors.map(({ message }) => message).join('\n'));
  return { supergraphSdl: result.supergraphSdl, types: typesOf(buildSchema(result.publicSdl)) };
}

/** A schema's types in name order. Directives are left out, as ours adds `@defer`. */
export function typesOf(schema: GraphQLSchema): string {
  return printSchema(
    lexicographicSortSchema(new GraphQLSchema({ ...schema.toConfig(), directives: [] })),
  );
}
