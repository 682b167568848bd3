import type { Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { GraphQLModule, GraphQLTypesLoader } from '@nestjs/graphql';
import type { GraphQLSchema } from 'graphql';

export interface GraphqlEndpoint {
  /** With the global prefix, if the module uses it. */
  readonly path: string;
  readonly schema: GraphQLSchema;
}

/** The app's own GraphQL endpoints, once they are initialised. */
export function graphqlEndpoints(modules: ModulesContainer): GraphqlEndpoint[] {
  return providersOfEach<GraphQLModule>(modules, GraphQLModule).flatMap(({ completeOptions }) => {
    const { path = '/graphql', schema } = completeOptions ?? {};
    return schema ? [{ path, schema }] : [];
  });
}

/** What reads each module's `typePaths`. */
export function typesLoaders(modules: ModulesContainer): GraphQLTypesLoader[] {
  return providersOfEach(modules, GraphQLTypesLoader);
}

/** From each `GraphQLModule` but a gateway's. `ModuleRef` would give that of the last one alone. */
function providersOfEach<Instance>(modules: ModulesContainer, token: Type<Instance>): Instance[] {
  return [...modules.values()].flatMap(({ metatype, instance, providers }) => {
    if (metatype !== GraphQLModule) return [];
    const { graphQlAdapter } = instance as unknown as GraphQLModule;
    return 'isGateway' in graphQlAdapter ? [] : [providers.get(token)?.instance as Instance];
  });
}
