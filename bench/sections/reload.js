import { setTimeout as sleep } from 'node:timers/promises';
import { largeGraph } from '../graph/large-graph.js';
import { ours, withGateway } from '../harness/gateway.js';
import { median } from '../harness/load.js';
import { withRedis } from '../harness/redis.js';
import { printTable } from '../harness/report.js';

const PUBLICATIONS = 9;
const PATIENCE_MILLISECONDS = 60_000;

export async function reload({ targets, profile }) {
  const twenty = await withRedis((url) => measure(url, 20, profile));
  const hundred = await withRedis((url) => measure(url, 100, profile));
  printTable(
    'From publication to live schema',
    ['Subgraphs', 'Median ms', 'Slowest ms', 'Longest stall ms'],
    [twenty, hundred].map(({ count, delay, slowest, stall }) => [count, delay, slowest, stall]),
  );
  targets.atMost('Publication to live, 20 subgraphs', twenty.delay, 100, ' ms');
  targets.atMost(
    'Longest stall while recomposing',
    Math.max(twenty.stall, hundred.stall),
    50,
    ' ms',
  );
}

async function measure(redisUrl, count, profile) {
  const { createRegistry } = await import('../../dist/libs/registry/src/index.js');
  const registry = createRegistry(redisUrl);
  const publish = ({ name, url, sdl }) =>
    registry.publish('Bench', { name, url, document: sdl, extensionDocuments: [] });
  const subgraphs = largeGraph(count);
  try {
    for (const subgraph of subgraphs) await publish(subgraph);
    return await withGateway(ours([], { Redis: redisUrl }), (gateway) =>
      gateway.profiled(profile, `reload-${count}`, () => timeChanges(gateway, subgraphs, publish)),
    );
  } finally {
    await registry.close();
  }
}

async function timeChanges(gateway, subgraphs, publish) {
  const delays = [];
  const latencies = [];
  for (const [round, subgraph] of subgraphs.slice(0, PUBLICATIONS).entries()) {
    await sleep(300);
    const sdl = `${subgraph.sdl}\ntype Marker${round} { id: ID }  extend type Query { marker${round}: Marker${round} }`;
    const start = performance.now();
    await Promise.all([
      publish({ ...subgraph, sdl }),
      untilServed(gateway, `Marker${round}`, latencies),
    ]);
    delays.push(performance.now() - start);
  }
  return {
    count: subgraphs.length,
    delay: median(delays),
    slowest: Math.max(...delays),
    stall: Math.max(...latencies),
  };
}

/** The gateway answers this by itself, so the slowest answer shows how long it was blocked. */
async function untilServed(gateway, name, latencies) {
  const request = {
    query: 'query ($name: String!) { __type(name: $name) { name } }',
    variables: { name },
  };
  for (const deadline = Date.now() + PATIENCE_MILLISECONDS; Date.now() < deadline; await sleep(2)) {
    const sent = performance.now();
    const { data } = await gateway.query(request);
    latencies.push(performance.now() - sent);
    if (data.__type) return;
  }
  throw new Error(`A publication never went live:\n${gateway.output}`);
}
