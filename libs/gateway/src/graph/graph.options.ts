import type { ComposeOptions } from '../../../composer/src/index.js';
import type { Registry } from '../../../registry/src/index.js';

export type MergeHooks = Pick<
  ComposeOptions,
  'mergeDescription' | 'mergeDeprecation' | 'mergeDefaultValue'
>;

export interface GraphOptions {
  /** In place of `redis`: a `MemoryRegistry` shared with services in this process. */
  registry?: Registry;
  /** Chooses between the descriptions, deprecations and defaults that subgraphs give. */
  merge?: MergeHooks;
}
