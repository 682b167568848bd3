import { Module } from '@nestjs/common';
import { GatewayAdminModule } from '../admin/index.js';
import { GatewayPipelineModule } from '../pipeline/index.js';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewayCacheModule, GatewaySubgraphsModule } from '../subgraphs/index.js';
import { DebugPlugin } from './debug/debug.plugin.js';
import { MetaQuery } from './meta-query.js';
import { MetricsPlugin } from './metrics/metrics.plugin.js';
import { TracingPlugin } from './tracing/tracing.plugin.js';

/** Metrics, traces, the debug header and the `meta` query. */
@Module({
  imports: [
    GatewayAdminModule,
    GatewayCacheModule,
    GatewayPipelineModule,
    GatewaySubgraphsModule,
    GatewaySchemaModule,
  ],
  providers: [DebugPlugin, MetaQuery, MetricsPlugin, TracingPlugin],
})
export class GatewayObservabilityModule {}
