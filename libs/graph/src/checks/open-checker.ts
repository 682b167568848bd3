import type { Registry } from '../../../registry/src/index.js';
import type { GraphConfig } from '../model/graph.options.js';
import { publishedSubgraph } from '../model/subgraph-state.js';
import { readNames } from '../names/stored-names.js';
import { CompositionRules } from '../selection/composition-rules.js';
import { SubgraphSelector } from '../selection/subgraph-selector.js';
import { SubgraphSet } from '../selection/subgraph-set.js';
import { SchemaChecker } from './schema-checker.js';

/** A checker of what is published now, on top of the set being served, or else the stored one. */
export async function openChecker(
  registry: Registry,
  { current: settings, options }: GraphConfig,
  served?: SubgraphSet,
): Promise<SchemaChecker> {
  const { federationName } = settings;
  const state = await registry.read(federationName);
  if (served) return SchemaChecker.of(state, served);
  const [services, { names }] = await Promise.all([
    registry.lastGood(federationName),
    readNames(registry, federationName),
  ]);
  const lastGood = new SubgraphSet(
    services.map(publishedSubgraph),
    new CompositionRules(settings, options),
  );
  const selector = new SubgraphSelector();
  const record = names?.record ?? (await selector.recordOfUpgrade(lastGood, []));
  return SchemaChecker.of(state, lastGood.withPrecedent({ record }), selector);
}
