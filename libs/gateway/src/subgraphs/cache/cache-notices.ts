import { Injectable } from '@nestjs/common';
import { didYouMean } from '../../../../common/src/index.js';
import type { SubgraphCacheSettings } from '../../../../config/src/index.js';
import type { Supergraph } from '../../../../supergraph/src/index.js';
import { GatewaySettingsHost } from '../../core/index.js';
import { keepWarning, LiveGraph } from '../../schema/index.js';

/** Warns of names in `Cache.Subgraphs` that match nothing, as one may be meant to forbid caching. */
@Injectable()
export class CacheNotices {
  constructor(settings: GatewaySettingsHost, graph: LiveGraph) {
    keepWarning('Cache', settings, graph, () => {
      const { enabled, subgraphs } = settings.current.cache;
      const supergraph = graph.current?.supergraph;
      if (!enabled || !supergraph) return [];
      return Object.entries(subgraphs).flatMap(([name, own]) => unmatched(supergraph, name, own));
    });
  }
}

function unmatched(
  { subgraphs, types }: Supergraph,
  subgraph: string,
  settings: SubgraphCacheSettings,
): string[] {
  const place = `Cache.Subgraphs.${subgraph}`;
  if (!subgraphs.has(subgraph)) {
    const hint = didYouMean(subgraph, subgraphs.keys());
    return [`${place} has no effect while no subgraph of that name is served.${hint}`];
  }
  const ownNames = [...types.model.types.values()].flatMap(
    ({ sources }) => sources.get(subgraph)?.name ?? [],
  );
  return Object.keys(settings.types)
    .filter((name) => name !== 'Query' && !ownNames.includes(name))
    .map(
      (name) =>
        `${place}.Types.${name} has no effect: that subgraph serves no type that it calls so.${didYouMean(name, ownNames)}`,
    );
}
