import { describe, expect, it } from '@jest/globals';
import { loadSupergraph } from '../../libs/composer/src/index.js';
import { checkGraph } from './check-graph.js';
import type { Dialect } from './graph/piece.js';
import { randomGraph, type RandomGraph } from './graph/random-graph.js';
import { failuresOf, seedsFor } from './seeds.js';
import { composeOrThrow, supergraphOf } from '../support/engine.js';
import { guildSchemas, typesOf } from '../support/guild.js';

const TEN_MINUTES = 600_000;
const MIXES: Dialect[][] = [['federation2'], ['federation1', 'federation2'], ['federation1']];

// The Guild's composer knows neither our renames nor contexts.
const federationGraph = (seed: number) =>
  randomGraph(seed, MIXES[seed % MIXES.length], { renames: false, contexts: false });

// That rule refuses a `Query` inside a mutation's payload, which Apollo's composer and ours accept.
const guildSchemasOf = (graph: RandomGraph) =>
  guildSchemas(graph.definitions, ['SatisfiabilityRule']);

describe('on random Federation graphs', () => {
  it.each(seedsFor(450))('the public schema is that of the Guild’s composer: seed %i', (seed) => {
    const graph = federationGraph(seed);
    expect(typesOf(composeOrThrow(graph.definitions).schema)).toBe(guildSchemasOf(graph).types);
  });

  it(
    'a supergraph file from the Guild’s composer gives right answers',
    async () => {
      const failures = await failuresOf(seedsFor(300), federationGraph, async (seed, graph) => {
        const text = guildSchemasOf(graph).supergraphSdl;
        const loaded = supergraphOf(loadSupergraph({ name: 'supergraph.graphql', text }));
        return checkGraph(seed, graph, { loaded });
      });
      if (failures.length > 0) throw new Error(failures.join('\n'));
    },
    TEN_MINUTES,
  );
});
