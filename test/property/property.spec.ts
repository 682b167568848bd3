import { describe, expect, it } from '@jest/globals';
import { loadSupergraph } from '../../libs/composer/src/index.js';
import { printSupergraph } from '../../libs/supergraph/src/index.js';
import { composeOrThrow, supergraphOf } from '../support/engine.js';
import { checkGraph, OPERATIONS_PER_GRAPH } from './check-graph.js';
import type { Dialect } from './graph/piece.js';
import { DIALECTS, printGraph, randomGraph, type RandomGraph } from './graph/random-graph.js';
import { failuresOf, seedsFor } from './seeds.js';

const ONE_HOUR = 3_600_000;
const SHORT_RUN = 1125;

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

/** How each feature of Federation shows in a subgraph, under any of its imported names. */
const FEATURES = {
  'a context': /fromContext\w*\(field/,
  'an interface object': /@interfaceObject /,
  'a nested provision': /provides\w*\(fields: "[^"]*{/,
  'an override': /override\w*\(from: "\w+"\)/,
  'a progressive override': /override\w*\(from: "\w+", label/,
  'a nested key': /key\w*\(fields: "[^"]*{[^"}]*{/,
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
    const seeds = seedsFor(SHORT_RUN).filter((seed) => seed % mixes.length === index);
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

it('the graphs of the short run have every feature of Federation', () => {
  const mixes = Object.values(MIXES);
  const sdl = Array.from({ length: SHORT_RUN / OPERATIONS_PER_GRAPH }, (_, seed) => seed)
    .filter((seed) => mixes[seed % mixes.length] === MIXES['Federation 2'])
    .map((seed) => printGraph(randomGraph(seed, MIXES['Federation 2'])))
    .join('\n');
  const missing = Object.entries(FEATURES).filter(([, pattern]) => !pattern.test(sdl));
  expect(missing.map(([name]) => name)).toEqual([]);
});
