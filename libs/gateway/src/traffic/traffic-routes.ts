import { Injectable } from '@nestjs/common';
import type { TrafficRange } from '../../../console/src/index.js';
import { AdminError, AdminServer } from '../admin/index.js';
import { HealthView } from './health-view.js';
import { isRange } from './recording/tables.js';
import { TrafficViews } from './traffic-views.js';

/** The traffic part of the console's API. */
@Injectable()
export class TrafficRoutes {
  constructor(admin: AdminServer, health: HealthView, views: TrafficViews) {
    const reads: Record<string, (query: URLSearchParams) => Promise<object>> = {
      health: () => health.read(),
      series: (query) => views.series(rangeOf(query), query.get('subgraph') ?? undefined),
      top: (query) => views.top(rangeOf(query)),
      replicas: () => views.replicas(),
    };
    for (const [name, read] of Object.entries(reads)) {
      admin.route({
        method: 'GET',
        path: `/console/api/traffic/${name}`,
        handle: async ({ query }) => ({ body: await read(query) }),
      });
    }
  }
}

function rangeOf(query: URLSearchParams): TrafficRange {
  const range = query.get('range') ?? 'hour';
  if (!isRange(range)) throw new AdminError(400, 'The "range" must be "hour" or "day".');
  return range;
}
