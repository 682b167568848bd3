import { hashOf } from '../../../common/src/index.js';
import type { SubgraphState, SubgraphStates } from '../../../graph/src/index.js';

export interface ReleaseChange {
  readonly subgraph: string;
  readonly source: SubgraphState['source'];
  /** `release`: another label or address, with the same schema. */
  readonly kind: 'added' | 'removed' | 'schema' | 'release';
  /** The labels of the releases being served, newest first. */
  readonly from: readonly string[];
  readonly to: readonly string[];
}

/** What differs between two sets of subgraphs. */
export function releaseChanges(before: SubgraphStates, after: SubgraphStates): ReleaseChange[] {
  return [...new Map([...before, ...after])].flatMap(([subgraph, { source }]) => {
    const [old, next] = [before.get(subgraph), after.get(subgraph)];
    if (old?.hash === next?.hash) return [];
    return { subgraph, source, kind: kindOf(old, next), from: labelsOf(old), to: labelsOf(next) };
  });
}

function kindOf(old?: SubgraphState, next?: SubgraphState): ReleaseChange['kind'] {
  if (!old || !next) return next ? 'added' : 'removed';
  return schemasOf(old) === schemasOf(next) ? 'release' : 'schema';
}

function schemasOf({ versions }: SubgraphState): string {
  const ids = versions.map((it) => it.id ?? hashOf([it.document, it.extensionDocuments]));
  return [...new Set(ids)].sort().join();
}

function labelsOf(subgraph: SubgraphState | undefined): string[] {
  return [...new Set(subgraph?.versions.flatMap(({ version }) => version ?? []))];
}
