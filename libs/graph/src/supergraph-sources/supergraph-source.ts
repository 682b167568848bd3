import type { GatewaySettings } from '../../../config/src/index.js';
import type { Supergraph } from '../../../supergraph/src/index.js';
import type { GraphStatus } from '../model/status.js';
import type { SubgraphSet } from '../selection/subgraph-set.js';

/** The best graph that the sources allow. Each service's `url` is its address, not yet resolved. */
export interface Build extends GraphStatus {
  readonly settings: GatewaySettings;
  /** Absent when there is nothing to serve. */
  readonly composed?: {
    readonly id: string;
    readonly supergraph: Supergraph;
    /** Absent when the supergraph was composed elsewhere. */
    readonly subgraphSet?: SubgraphSet;
  };
  /** Whether every service that was being served has been removed, so that graph must go. */
  readonly isEmptied?: boolean;
  /** Whether everything that the settings ask for is there. */
  readonly isComplete: boolean;
  /** Redis has never been read and no snapshot stands in, so other replicas may serve more. */
  readonly mayLackSubgraphs?: boolean;
}

/** Where a gateway's graph comes from. `build`, `markServed` and `reconfigure` never overlap. */
export interface SupergraphSource {
  /** Reads every source once, for a command that builds one graph. */
  load(): Promise<void>;
  /** Keeps up with every source, and resolves when each has been tried once. */
  watch(onChange: () => void): Promise<void>;
  /** Cheap when nothing has changed: it then gives the same supergraph. */
  build(): Promise<Build>;
  /** Makes a build the last good one. */
  markServed(build: Build): void;
  /** Throws, and changes nothing, if the graph could not go on under these settings. */
  reconfigure(settings: GatewaySettings): Promise<void>;
  stop(): Promise<void>;
}

/** How long one slow source may hold up the others at a start or after an edit. */
export const FIRST_READ_MS = 3_000;
