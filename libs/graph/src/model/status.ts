import type { Diagnostic, SubgraphDefinition } from '../../../composer/src/index.js';

export type SourceKind = 'registry' | 'file' | 'poll' | 'supergraph' | 'local';

/**
 * - `live`: what the source has is being served.
 * - `set-aside`: what the source has is broken or does not compose.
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
  /** Those that belong to no one service, such as an error in a gateway's extension file. */
  readonly diagnostics: readonly Diagnostic[];
}
