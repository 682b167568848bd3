import { Module } from '@nestjs/common';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewayCacheModule } from '../subgraphs/index.js';
import { AdminServer } from './admin-server.js';
import { CacheRoutes } from './cache-routes.js';
import { PersistedQueryRoutes } from './registry-api/persisted-query-routes.js';
import { SchemaReads } from './registry-api/schema-reads.js';
import { SchemaWrites } from './registry-api/schema-writes.js';

/** The admin port and its registry API. Other modules add routes through `AdminServer`. */
@Module({
  imports: [GatewayCacheModule, GatewaySchemaModule],
  providers: [AdminServer, CacheRoutes, PersistedQueryRoutes, SchemaReads, SchemaWrites],
  exports: [AdminServer],
})
export class GatewayAdminModule {}
