import type { GatewaySettings } from '../../../config/src/index.js';
import type { Registry } from '../../../registry/src/index.js';

/** Picks one of the values that subgraphs give for `coordinate`. They are keyed by subgraph name. */
type MergeHook = (values: ReadonlyMap<string, string>, coordinate: string) => string | undefined;

export interface MergeHooks {
  readonly mergeDescription?: MergeHook;
  readonly mergeDeprecation?: MergeHook;
  /** Values are GraphQL literals, such as `10` or `"name"`. */
  readonly mergeDefaultValue?: MergeHook;
}

export interface GraphOptions {
  /** In place of `redis`: a `MemoryRegistry` shared with services in this process. */
  registry?: Registry;
  /** Chooses between the descriptions, deprecations and defaults that subgraphs give. */
  merge?: MergeHooks;
}

/** A gateway's settings, and those of its options in code that bear on its graph. */
export interface GraphConfig {
  readonly current: GatewaySettings;
  readonly options: GraphOptions & {
    /** The function that supplies context data, if there is one. */
    readonly context?: unknown;
    /** The settings are mere defaults, as for a command that is given no gateway's. */
    readonly hasDefaultSettings?: boolean;
  };
}
