import { Module } from '@nestjs/common';
import { GatewayAdminModule } from '../admin/index.js';
import { GatewayPipelineModule } from '../pipeline/index.js';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewayCacheModule, GatewaySubgraphsModule } from '../subgraphs/index.js';
import { HealthView } from './health-view.js';
import { Outages } from './outages.js';
import { TrafficExchange } from './traffic-exchange.js';
import { TrafficRecorder } from './traffic-recorder.js';
import { TrafficRoutes } from './traffic-routes.js';
import { TrafficViews } from './traffic-views.js';

/** Records traffic, judges the subgraphs' health by it, and serves both to the console. */
@Module({
  imports: [
    GatewayAdminModule,
    GatewayCacheModule,
    GatewayPipelineModule,
    GatewaySchemaModule,
    GatewaySubgraphsModule,
  ],
  providers: [HealthView, Outages, TrafficExchange, TrafficRecorder, TrafficRoutes, TrafficViews],
  exports: [Outages],
})
export class GatewayTrafficModule {}
