import { Module } from '@nestjs/common';
import { GatewayAdminModule } from '../admin/index.js';
import { GatewayPipelineModule } from '../pipeline/index.js';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewayCacheModule, GatewaySubgraphsModule } from '../subgraphs/index.js';
import { AccessLog } from './access-log.js';
import { DebugPlugin } from './debug/debug.plugin.js';
import { MetaQuery } from './meta-query.js';
import { GatewayReadings } from './metrics/gateway-readings.js';
import { Metrics } from './metrics/metrics.js';
import { TracingPlugin } from './tracing/tracing.plugin.js';

/** Metrics, traces, the access log, the debug header and the `meta` query. */
@Module({
  imports: [
    GatewayAdminModule,
    GatewayCacheModule,
    GatewayPipelineModule,
    GatewaySubgraphsModule,
    GatewaySchemaModule,
  ],
  providers: [AccessLog, DebugPlugin, GatewayReadings, MetaQuery, Metrics, TracingPlugin],
})
export class GatewayObservabilityModule {}
