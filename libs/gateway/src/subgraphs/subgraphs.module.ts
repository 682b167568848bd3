import { Module } from '@nestjs/common';
import { GatewayCacheModule } from './cache/cache.module.js';
import { LocalSchemaFactory } from './local/local-schema.factory.js';
import { LocalSubgraph } from './local/local-subgraph.js';
import { SubgraphClient } from './subgraph-client.js';
import { SubgraphEndpoints } from './subgraph-endpoints.js';
import { Upstreams } from './upstreams.js';

/**
 * Everything between the executor and a subgraph.
 *
 * Each query and mutation goes through `SubgraphCalls.send`, which picks one of three ways: `http/`,
 * `local/` for the gateway's own resolvers, or a transport that the app gives. Subscriptions are
 * opened by `Upstreams`, through `streams/`.
 *
 * `cache/` stands in front of `http/`, where a call's headers are final.
 */
@Module({
  imports: [GatewayCacheModule],
  providers: [SubgraphClient, SubgraphEndpoints, Upstreams, LocalSchemaFactory, LocalSubgraph],
  exports: [SubgraphClient, SubgraphEndpoints, Upstreams, LocalSchemaFactory, LocalSubgraph],
})
export class GatewaySubgraphsModule {}
