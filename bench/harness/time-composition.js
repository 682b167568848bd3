// Runs in a pinned process: composes a large graph, and reports the fastest of a few runs.
import { largeGraph } from '../graph/large-graph.js';

const [composer, count, runs] = process.argv.slice(2);

const COMPOSERS = {
  async ours() {
    const { compose } = await import('../../dist/libs/composer/src/index.js');
    return (subgraphs) =>
      compose(subgraphs.map(({ name, url, sdl }) => ({ name, url, schema: { name, text: sdl } })))
        .supergraph?.schema;
  },
  async apollo() {
    const { composeServices } = await import('@apollo/composition');
    const { parse } = await import('graphql');
    return (subgraphs) =>
      composeServices(subgraphs.map(({ name, url, sdl }) => ({ name, url, typeDefs: parse(sdl) })))
        .schema;
  },
};

const compose = await COMPOSERS[composer]();

function time(subgraphs) {
  globalThis.gc();
  const start = performance.now();
  if (!compose(subgraphs)) throw new Error('The graph did not compose.');
  return performance.now() - start;
}

time(largeGraph(10));
const subgraphs = largeGraph(Number(count));
process.send({ result: Math.min(...Array.from({ length: Number(runs) }, () => time(subgraphs))) });
