import { Global, Module } from '@nestjs/common';
import { GatewayHealthIndicator } from './observability/index.js';
import { GatewayPipelineModule } from './pipeline/index.js';
import { GatewaySchema, GatewaySchemaModule } from './schema/index.js';

/** The providers that apps may inject, from any of their modules. */
@Global()
@Module({
  imports: [GatewayPipelineModule, GatewaySchemaModule],
  providers: [GatewayHealthIndicator, GatewaySchema],
  exports: [GatewayHealthIndicator, GatewaySchema],
})
export class GatewayPublicProvidersModule {}
