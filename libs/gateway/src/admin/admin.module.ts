import { Module } from '@nestjs/common';
import { GatewaySchemaModule } from '../schema/index.js';
import { AdminServer } from './admin-server.js';
import { PersistedQueryRoutes } from './registry-api/persisted-query-routes.js';
import { SchemaReads } from './registry-api/schema-reads.js';
import { SchemaWrites } from './registry-api/schema-writes.js';

/** The admin port and its registry API. Other modules add routes through `AdminServer`. */
@Module({
  imports: [GatewaySchemaModule],
  providers: [AdminServer, PersistedQueryRoutes, SchemaReads, SchemaWrites],
  exports: [AdminServer],
})
export class GatewayAdminModule {}
