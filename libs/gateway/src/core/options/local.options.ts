import type { GqlModuleOptions } from '@nestjs/graphql';

/** The options of @nestjs/graphql that shape the gateway's own resolvers. */
export const LOCAL_OPTION_NAMES = [
  'autoSchemaFile',
  'buildSchemaOptions',
  'typeDefs',
  'typePaths',
  'resolvers',
  'include',
  'fieldResolverEnhancers',
  'transformSchema',
  'metadata',
  'sortSchema',
  'resolverValidationOptions',
  'inheritResolversFromInterfaces',
  'transformResolvers',
  'transformAutoSchemaFile',
] as const;

/** Code-first resolvers need none of these. Schema-first ones need `typeDefs` or `typePaths`. */
export type LocalOptions = Pick<GqlModuleOptions, (typeof LOCAL_OPTION_NAMES)[number]>;
