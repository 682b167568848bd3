import type { GraphStatus } from '../../../graph/src/index.js';
import type { Planner } from '../../../planner/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';

/** A composed schema with its caches. A request finishes on the value it began with. */
export interface ServedGraph {
  /** A hash of what was composed: replicas that serve the same schema have the same id. */
  readonly id: string;
  readonly supergraph: Supergraph;
  readonly planner: Planner;
  /** Subgraph name to URL. The local subgraph and a service with no known address are absent. */
  readonly endpoints: ReadonlyMap<string, string>;
}

export type GraphEvent =
  /** `current` was replaced. The id stays when only addresses or the planner's limits changed. */
  | { readonly type: 'swap'; readonly graph: ServedGraph; readonly previous?: ServedGraph }
  /** A service's state or a diagnostic changed. */
  | { readonly type: 'status'; readonly status: GraphStatus };
