import { Module } from '@nestjs/common';
import { GatewayPipelineModule } from '../pipeline/index.js';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewaySubgraphsModule } from '../subgraphs/index.js';
import { ResultStreams } from './result-streams.js';
import { SubscriptionServer } from './subscription-server.js';

/** Streams results to clients over WebSockets, server-sent events and multipart HTTP. */
@Module({
  imports: [GatewayPipelineModule, GatewaySubgraphsModule, GatewaySchemaModule],
  providers: [ResultStreams, SubscriptionServer],
  exports: [SubscriptionServer],
})
export class GatewaySubscriptionsModule {}
