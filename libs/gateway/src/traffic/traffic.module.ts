import { Module } from '@nestjs/common';
import { GatewayAdminModule } from '../admin/index.js';
import { Outages } from './outages.js';

/** Records traffic, judges the subgraphs' health by it, and serves both to the console. */
@Module({
  imports: [GatewayAdminModule],
  providers: [Outages],
  exports: [Outages],
})
export class GatewayTrafficModule {}
