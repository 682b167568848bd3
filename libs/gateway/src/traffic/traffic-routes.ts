import { Injectable } from '@nestjs/common';
import type { GetRoutes, TrafficRange } from '../../../console/src/index.js';
import { AdminError, AdminServer } from '../admin/index.js';
import { HealthView } from './health-view.js';
import { isRange } from './recording/tables.js';
import { TrafficViews } from './traffic-views.js';

type TrafficReads = {
  readonly [Name in keyof GetRoutes & `traffic/${string}`]: (
    query: URLSearchParams,
  ) => Promise<GetRoutes[Name]['response']>;
};

/** The traffic part of the console's API. */
@Injectable()
export class TrafficRoutes {
  constructor(admin: AdminServer, health: HealthView, views: TrafficViews) {
    const reads: TrafficReads = {
      'traffic/health': () => health.read(),
      'traffic/series': (query) => views.series(rangeOf(query), query.get('subgraph') ?? undefined),
      'traffic/top': (query) => views.top(rangeOf(query)),
      'traffic/replicas': () => views.replicas(),
    };
    for (const [name, read] of Object.entries(reads)) {
      admin.route({
        method: 'GET',
        path: `/console/api/${name}`,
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
