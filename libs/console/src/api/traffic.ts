// The traffic API on the admin port. Times are in milliseconds since 1970, durations in
// milliseconds. Operation names, client names and release labels are users' text.

export type TrafficRange = 'hour' | 'day';

/** Whose traffic a response covers. */
export interface TrafficScope {
  /** `replica`: only that of the gateway that responded, as it has no Redis or cannot reach it. */
  readonly scope: 'federation' | 'replica';
  /** Set if there is a Redis, but it could not be read or written. */
  readonly warning?: string;
  /** The gateway's clock. */
  readonly now: number;
}

/** Percentiles are read from a histogram, and are within about a tenth of the true value. */
export interface Latency {
  readonly p50: number;
  readonly p95: number;
  readonly p99: number;
}

/** Operations of the gateway, or calls to a subgraph. */
export interface TrafficTotals {
  readonly count: number;
  /** Those of `count` that failed, were refused or had errors. */
  readonly errors: number;
  /** Absent if nothing was timed. */
  readonly latency?: Latency;
}

/** From the gravest to the mildest. */
export type HealthCauseKind =
  /** It cannot be connected to, whether by clients' calls or by the gateway's own probe. */
  | 'unreachable'
  /** It had instances that held a lease, and none is left. */
  | 'no-instances'
  /** A replica has stopped calling it. */
  | 'circuit-open'
  /** Some or all calls get no GraphQL response: an HTTP error, a timeout, a broken connection. */
  | 'failing'
  /** It responds, but with errors and no data. */
  | 'errors'
  | 'slow';

export interface HealthCause {
  readonly kind: HealthCauseKind;
  /** A sentence to show as it is: `50% of recent calls failed: it responded with HTTP 500.` */
  readonly message: string;
  /** The latest error code, such as `SUBGRAPH_TIMEOUT`. */
  readonly code?: string;
}

export interface SubgraphHealth {
  readonly subgraph: string;
  /** `idle`: no call of late, and nothing known to be wrong. `down`: nearly no call succeeds. */
  readonly status: 'healthy' | 'idle' | 'degraded' | 'down';
  /** The gravest first. Empty unless it is `degraded` or `down`. */
  readonly causes: readonly HealthCause[];
  /** Set if it is `down` and every call since then has failed. That may be the only cause. */
  readonly outage?: { readonly since: number; readonly message: string };
  /** The calls of the last minute. */
  readonly recent: TrafficTotals;
  /** Calls per second, of late. */
  readonly rate: number;
  /** Running instances that hold a lease. Absent for a subgraph that has never had one. */
  readonly instances?: number;
}

/**
 * `GET /console/api/traffic/health`: each subgraph in the served graph, by name. It is cheap, and
 * changes with no event on `/console/api/events`: ask every two seconds or so.
 */
export interface HealthReport extends TrafficScope {
  readonly subgraphs: readonly SubgraphHealth[];
  /** The gateway's operations in the last minute. */
  readonly gateway: TrafficTotals & { readonly rate: number };
}

export interface TrafficPoint extends TrafficTotals {
  /** The start of its step. */
  readonly at: number;
  /** Per second. For the last point, over the part of its step that has passed. */
  readonly rate: number;
}

/** A change to the release that stands for a subgraph, whether or not its schema changed. */
export interface PublicationMark {
  readonly at: number;
  readonly subgraph: string;
  readonly action: 'publish' | 'rollout' | 'rollback' | 'deactivate' | 'remove';
  /** The release's label, if it has one. */
  readonly release?: string;
  /** False for a release of code only. */
  readonly changesSchema: boolean;
}

export interface CacheTotals {
  readonly hits: number;
  readonly misses: number;
}

/**
 * `GET /console/api/traffic/series?range=hour|day`: the gateway's operations, with every
 * publication. With `&subgraph=NAME`: the calls to that subgraph, with its own publications.
 */
export interface TrafficSeries extends TrafficScope {
  readonly range: TrafficRange;
  readonly subgraph?: string;
  readonly step: number;
  /** One for each step of the range, oldest first, with a `count` of 0 where nothing happened. */
  readonly points: readonly TrafficPoint[];
  readonly totals: TrafficTotals;
  /** Oldest first. */
  readonly publications: readonly PublicationMark[];
  /** Results looked up in the cache. Absent if there were none, and for a subgraph. */
  readonly cache?: CacheTotals;
}

export interface TrafficRow extends TrafficTotals {
  /** `(anonymous)`, `(refused)` and `unknown` stand for no name, `(other)` for all that found no room. */
  readonly name: string;
  /** Estimated cost. Absent if none was estimated. */
  readonly cost?: { readonly total: number; readonly mean: number };
}

/** `GET /console/api/traffic/top?range=hour|day`: each list by `count`, largest first. */
export interface TrafficTop extends TrafficScope {
  readonly range: TrafficRange;
  readonly operations: readonly TrafficRow[];
  readonly clients: readonly TrafficRow[];
  readonly subgraphs: readonly TrafficRow[];
}

/** One gateway. The workers of one `serve` command are one replica. */
export interface Replica {
  readonly id: string;
  readonly host: string;
  readonly startedAt: number;
  readonly seenAt: number;
  /** The `graphId` that it serves. Empty before its first; several while its workers differ. */
  readonly schemaIds: readonly string[];
  readonly workers: number;
  /** Operations per second, of late. */
  readonly rate: number;
  /** Whether it is the one that responded. */
  readonly isSelf: boolean;
}

/** `GET /console/api/traffic/replicas`: oldest first. */
export interface ReplicaList extends TrafficScope {
  readonly replicas: readonly Replica[];
}
