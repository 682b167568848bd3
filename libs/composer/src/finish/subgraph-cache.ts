import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache/raw';
import type { ComposeOptions, SubgraphDefinition } from '../definition.js';
import { finishSubgraph, type FinishedSubgraph } from './finish-subgraph.js';

/** A gateway tries a new publication beside the last good one, so two of each are kept. */
const VERSIONS_KEPT = 2;
const SUBGRAPHS_KEPT = 4096;

export class SubgraphCache {
  private readonly versionsByName = new LRUCache<string, [SubgraphDefinition, FinishedSubgraph][]>({
    maxSize: SUBGRAPHS_KEPT,
    sizeCalculation: () => 1,
  });

  constructor(readonly options: ComposeOptions) {}

  finish(definition: SubgraphDefinition): FinishedSubgraph {
    const versions = this.versionsByName.get(definition.name) ?? [];
    const known = versions.find(
      ([other]) => other === definition || isDeepStrictEqual(other, definition),
    );
    const current = known ?? [definition, finishSubgraph(definition, this.options)];
    const others = versions.filter((version) => version !== known);
    this.versionsByName.set(definition.name, [current, ...others].slice(0, VERSIONS_KEPT));
    return current[1];
  }
}
