import { Injectable } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { AbstractGraphQLDriver, type GqlModuleOptions } from '@nestjs/graphql';
import type { GraphQLSchema } from 'graphql';
import { withGlobalPrefix } from '../nest-internals/index.js';
import { LocalSchemaFactory, subscriptionWithFilter } from '../subgraphs/index.js';
import { GatewayEndpoint } from './gateway-endpoint.js';

/** The @nestjs/graphql driver that `GatewayModule` runs on. */
@Injectable()
export class GatewayDriver extends AbstractGraphQLDriver {
  /** @internal */
  override subscriptionWithFilter = subscriptionWithFilter;

  constructor(
    private readonly config: ApplicationConfig,
    private readonly endpoint: GatewayEndpoint,
    private readonly localSchemas: LocalSchemaFactory,
  ) {
    super();
  }

  override generateSchema(options: GqlModuleOptions): Promise<GraphQLSchema> {
    return this.localSchemas.create(options, (given) => super.generateSchema(given));
  }

  start({ path = '/graphql', schema }: GqlModuleOptions): Promise<void> {
    return this.endpoint.start(path, schema);
  }

  stop(): Promise<void> {
    return this.endpoint.stop();
  }

  protected override getNormalizedPath({ path = '/graphql' }: GqlModuleOptions): string {
    return withGlobalPrefix(this.config, path);
  }
}
