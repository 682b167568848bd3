import { mkdirSync, writeFileSync } from 'node:fs';
import { OPERATIONS_PER_GRAPH } from './check-graph.js';
import { printGraph, type RandomGraph } from './graph/random-graph.js';

const REPORTS = '.cache/property';
const MOST_FAILURES = 5;

/** PROPERTY_SEED is the only seed if set. Otherwise there are enough for PROPERTY_OPERATIONS. */
export function seedsFor(defaultOperations: number): number[] {
  const { PROPERTY_SEED, PROPERTY_OPERATIONS = defaultOperations } = process.env;
  if (PROPERTY_SEED) return [Number(PROPERTY_SEED)];
  const length = Math.ceil(Number(PROPERTY_OPERATIONS) / OPERATIONS_PER_GRAPH);
  return Array.from({ length }, (_, seed) => seed);
}

/**
 * Runs a check on each seed's graph. The first failure comes back in full and the next few by their
 * first line; each is also saved with its subgraphs.
 */
export async function failuresOf(
  seeds: number[],
  makeGraph: (seed: number) => RandomGraph,
  check: (seed: number, graph: RandomGraph) => Promise<string | undefined>,
): Promise<string[]> {
  const failures: string[] = [];
  for (const seed of seeds) {
    const graph = makeGraph(seed);
    const problem = await check(seed, graph).catch((error) => String(error.stack));
    if (problem === undefined) continue;

    const file = `${REPORTS}/${seed}.txt`;
    const report = `${problem}\n\n${printGraph(graph)}\n`;
    mkdirSync(REPORTS, { recursive: true });
    writeFileSync(file, report);
    const shown = failures.length === 0 ? report : problem.split('\n')[0];
    failures.push(`PROPERTY_SEED=${seed} (${file}): ${shown}`);
    if (failures.length === MOST_FAILURES) break;
  }
  return failures;
}
