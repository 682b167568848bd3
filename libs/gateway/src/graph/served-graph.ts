import type { Diagnostic, SubgraphDefinition } from '../../../composer/src/index.js';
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

export type SourceKind = 'registry' | 'file' | 'poll' | 'supergraph' | 'local';

/**
 * - `live`: what the source offers is being served.
 * - `set-aside`: what the source offers is broken or does not compose.
 * - `missing`: the source has no definition, or cannot be reached.
 */
export type ServiceState = 'live' | 'set-aside' | 'missing';

export interface ServiceStatus {
  readonly name: string;
  readonly source: SourceKind;
  readonly state: ServiceState;
  readonly url?: string;
  /** Labels of the versions being served, newest first: several during a rolling deploy. */
  readonly versions: readonly string[];
  /** What is being served: in any state but `live`, the last good definition if there is one. */
  readonly served?: SubgraphDefinition;
  /** What was set aside; the errors in `diagnostics` point into it. */
  readonly rejected?: SubgraphDefinition;
  readonly diagnostics: readonly Diagnostic[];
}

export interface GraphStatus {
  readonly services: readonly ServiceStatus[];
  /** Problems that belong to no one service, such as a fault in a gateway's extension file. */
  readonly diagnostics: readonly Diagnostic[];
}

export type GraphEvent =
  /** `current` was replaced. The id stays when only addresses or the planner's limits changed. */
  | { readonly type: 'swap'; readonly graph: ServedGraph; readonly previous?: ServedGraph }
  /** A service's state or a diagnostic changed. */
  | { readonly type: 'status'; readonly status: GraphStatus };
