import { describe, it } from '@jest/globals';
import { loadSupergraph } from '../../libs/composer/src/index.js';
import { printSupergraph } from '../../libs/supergraph/src/index.js';
import { composeOrThrow, supergraphOf } from '../support/engine.js';
import { checkGraph } from './check-graph.js';
import type { Dialect } from './graph/piece.js';
import { DIALECTS, randomGraph, type RandomGraph } from './graph/random-graph.js';
import { failuresOf, seedsFor } from './seeds.js';

const ONE_HOUR = 3_600_000;

const MIXES: Record<string, Dialect[]> = {
  'Federation 1': ['federation1'],
  'Federation 2': ['federation2'],
  'both Federations': ['federation1', 'federation2'],
  stitching: ['stitching'],
  Bramble: ['bramble'],
  'Composite Schemas': ['composite'],
  'plain subgraphs with @delegate': ['plain'],
  'all dialects with lookups': DIALECTS.filter((dialect) => dialect !== 'plain'),
  'all dialects': DIALECTS,
};

async function checkComposedAndReloaded(seed: number, graph: RandomGraph) {
  const composed = composeOrThrow(graph.definitions);
  const text = printSupergraph(composed);
  const reloaded = supergraphOf(loadSupergraph({ name: 'supergraph.graphql', text }));
  return checkGraph(seed, graph, { composed, reloaded });
}

describe('a schema cut at random answers as the uncut schema does', () => {
  const mixes = Object.entries(MIXES);
  mixes.forEach(([name, dialects], index) => {
    const seeds = seedsFor(1125).filter((seed) => seed % mixes.length === index);
    if (seeds.length === 0) return;

    it(
      `in ${name}`,
      async () => {
        const makeGraph = (seed: number) => randomGraph(seed, dialects);
        const failures = await failuresOf(seeds, makeGraph, checkComposedAndReloaded);
        if (failures.length > 0) throw new Error(failures.join('\n'));
      },
      ONE_HOUR,
    );
  });
});
