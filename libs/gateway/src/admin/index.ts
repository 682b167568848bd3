import { AdminServer } from './admin-server.js';
import { PersistedQueryRoutes } from './registry-api/persisted-query-routes.js';
import { SchemaReads } from './registry-api/schema-reads.js';
import { SchemaWrites } from './registry-api/schema-writes.js';

export { AdminError, type AdminReply, type AdminRequest, type AdminRoute } from './admin-route.js';
export { AdminServer };

export const adminProviders = [AdminServer, SchemaReads, SchemaWrites, PersistedQueryRoutes];
