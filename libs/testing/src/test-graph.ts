import type { DynamicModule, ModuleMetadata, Type } from '@nestjs/common';
import type { TestingModuleBuilder } from '@nestjs/testing';
import type { FormattedExecutionResult, GraphQLSchema } from 'graphql';
import type { GatewayModuleOptions } from '../../gateway/src/index.js';

export interface TestGraphOptions {
  /** The federation to compose, as a service may publish to several. */
  federationName: string;
  /** Modules that import `SubgraphModule`, in order of precedence; or builders, to replace providers. */
  services: readonly (Type | DynamicModule | TestingModuleBuilder)[];
  /** The gateway reads no settings file unless `configFile` names one. */
  gateway?: GatewayModuleOptions;
  /** Modules with the gateway's own resolvers, guards and plugins. */
  imports?: ModuleMetadata['imports'];
}

export interface TestGraph {
  /** The gateway's GraphQL endpoint. */
  readonly url: string;
  /** The composed public schema. */
  readonly schema: GraphQLSchema;
  query<Data = Record<string, unknown>>(
    source: string,
    request?: { variables?: Record<string, unknown>; headers?: Record<string, string> },
  ): Promise<FormattedExecutionResult<Data>>;
  /** Stops the gateway and the services. */
  close(): Promise<void>;
}
