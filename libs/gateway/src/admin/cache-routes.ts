import { Injectable } from '@nestjs/common';
import { isText } from '../../../common/src/index.js';
import { invalidationOf, type Invalidation } from '../../../registry/src/index.js';
import { GatewaySettingsHost, isJsonObject } from '../core/index.js';
import { LiveGraph } from '../schema/index.js';
import { ResultCache } from '../subgraphs/index.js';
import { readJson } from './admin-http.js';
import { AdminError, type AdminRequest, type AdminResponse } from './admin-route.js';
import { AdminServer } from './admin-server.js';

/** Redis takes them in one script, and does nothing else meanwhile. */
const MAX_INVALIDATIONS = 10_000;

/** Invalidation for those who have no Redis client, with the body that Apollo Router takes. */
@Injectable()
export class CacheRoutes {
  constructor(
    admin: AdminServer,
    settings: GatewaySettingsHost,
    private readonly cache: ResultCache,
    private readonly liveGraph: LiveGraph,
  ) {
    admin.route({
      method: 'POST',
      path: '/cache/invalidate',
      reachesAllWorkers: settings.current.cache.redis !== undefined,
      handle: (it) => this.invalidate(it),
    });
  }

  private async invalidate({ req }: AdminRequest): Promise<AdminResponse> {
    const body = await readJson(req);
    if (!Array.isArray(body)) {
      const example = '[{ "kind": "subgraph", "subgraph": "shop" }]';
      throw new AdminError(400, `The body must be a JSON array, such as ${example}.`);
    }
    const invalidations = body.flatMap((item, index) => this.read(item, index));
    if (invalidations.length > MAX_INVALIDATIONS) {
      throw new AdminError(400, `Send at most ${MAX_INVALIDATIONS} invalidations at a time.`);
    }
    return { status: 202, body: { count: await this.cache.invalidate(invalidations) } };
  }

  private read(item: unknown, index: number): Invalidation[] {
    const { kind, subgraph, subgraphs, type, key, cache_tag: tag } = isJsonObject(item) ? item : {};
    const lacks = (what: string): AdminError => new AdminError(400, `Item ${index} needs ${what}.`);
    if (kind === 'cache_tag') {
      if (!Array.isArray(subgraphs) || !subgraphs.every(isName)) {
        throw lacks('"subgraphs": a list of names');
      }
      if (!isText(tag)) throw lacks('"cache_tag": a string');
      return subgraphs.map((name) => invalidationOf(name, { tag }));
    }
    if (kind !== 'subgraph' && kind !== 'type' && kind !== 'entity') {
      throw lacks('"kind": "subgraph", "type", "entity" or "cache_tag"');
    }
    if (!isName(subgraph)) throw lacks('"subgraph": a name');
    if (kind === 'subgraph') return [{ subgraph }];
    if (!isText(type)) throw lacks('"type": a name');
    if (kind === 'entity' && !isJsonObject(key)) throw lacks('"key": an object');
    const ownName = this.liveGraph.current?.supergraph.types.ownName(type, subgraph) ?? type;
    return Array.from(new Set([type, ownName]), (name) =>
      invalidationOf(subgraph, {
        type: name,
        key: kind === 'entity' ? (key as object) : undefined,
      }),
    );
  }
}

function isName(value: unknown): value is string {
  return isText(value) && value.length > 0 && value.length <= 200;
}
