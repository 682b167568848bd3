import { Injectable, Optional } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { AbstractGraphQLDriver, type GqlModuleOptions } from '@nestjs/graphql';
import type { GraphQLSchema } from 'graphql';
import { GatewaySettingsHost } from '../core/index.js';
import { excludeFromGlobalPrefix, withGlobalPrefix } from '../nest-internals/index.js';
import { LocalSchemaFactory, subscriptionWithFilter } from '../subgraphs/index.js';
import { GatewayEndpoint } from './gateway-endpoint.js';

/** The @nestjs/graphql driver that `GatewayModule` runs on. */
@Injectable()
export class GatewayDriver extends AbstractGraphQLDriver {
  /** Tells a `SubgraphModule` in the same app that this is not the schema to publish. @internal */
  readonly isGateway = true;
  /** @internal */
  override subscriptionWithFilter = subscriptionWithFilter;

  constructor(
    private readonly config: ApplicationConfig,
    // Optional only so that the error below is shown, in place of Nest's about a missing provider.
    @Optional() private readonly endpoint: GatewayEndpoint,
    @Optional() private readonly localSchemas: LocalSchemaFactory,
    @Optional() settings: GatewaySettingsHost,
  ) {
    super();
    if (!endpoint) {
      throw new Error(
        'GatewayDriver cannot be given to GraphQLModule. Import GatewayModule.forRoot({ … }) in place of GraphQLModule.forRoot({ driver: GatewayDriver }).',
      );
    }
    if (settings.options.useGlobalPrefix === false) {
      excludeFromGlobalPrefix(config, settings.current.http.path);
    }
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
