import { Module } from '@nestjs/common';
import { GatewayHttpModule } from '../http/index.js';
import { GatewayPipelineModule } from '../pipeline/index.js';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewaySubgraphsModule } from '../subgraphs/index.js';
import { GatewaySubscriptionsModule } from '../subscriptions/index.js';
import { GatewayEndpoint } from './gateway-endpoint.js';

/** What `GatewayDriver` injects. @nestjs/graphql creates the driver itself. */
@Module({
  imports: [
    GatewayHttpModule,
    GatewaySubscriptionsModule,
    GatewayPipelineModule,
    GatewaySubgraphsModule,
    GatewaySchemaModule,
  ],
  providers: [GatewayEndpoint],
  exports: [GatewayEndpoint, GatewaySubgraphsModule],
})
export class GatewayDriverModule {}
