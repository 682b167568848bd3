import { Module } from '@nestjs/common';
import { GatewaySchemaModule } from '../../schema/index.js';
import { CacheNotices } from './cache-notices.js';
import { ResultCache } from './result-cache.js';

/**
 * The cache of subgraphs' results, one for each root selection, entity or delegated call.
 *
 *   cached-request  serves the hits of one request, and has `fill` fetch and store the misses
 *   cache-keys      what makes two calls the same
 *   lifetime        whether a result may be stored, and for how long
 *   contents/       which types, entities and tags a result holds
 *   invalidation/   whether any of those has been invalidated since
 *   storage/        memory, in front of Redis
 */
@Module({
  imports: [GatewaySchemaModule],
  providers: [CacheNotices, ResultCache],
  exports: [ResultCache],
})
export class GatewayCacheModule {}
