import { findBreakingChanges } from 'graphql';
import { EngineGateway } from '../support/engine.js';
import { Random } from '../support/random.js';
import { deferredDifference, difference } from './compare.js';
import type { RandomGraph } from './graph/random-graph.js';
import { schema } from './graph/schema.js';
import type { World } from './graph/world.js';
import { type Operation, randomOperation } from './random-operation.js';
import { referenceFor } from './reference.js';
import { shrink } from './shrink.js';

export const OPERATIONS_PER_GRAPH = 25;

/** The fields that read a context, and those on the way, which chance alone seldom reaches. */
const TOWARDS_CONTEXTS = 'me users named products offers offer best rivals buyer quote terms'.split(
  ' ',
);

interface Mismatch {
  summary: string;
  details: () => string;
}

/**
 * Sends random operations to each supergraph, all of which must answer as the uncut schema does.
 * Returns a report on the first that does not.
 */
export async function checkGraph(
  seed: number,
  graph: RandomGraph,
  supergraphs: Record<string, EngineGateway['supergraph']>,
): Promise<string | undefined> {
  const gateways = Object.entries(supergraphs).map(([name, supergraph]) => ({
    name,
    gateway: new EngineGateway(supergraph, graph.services),
  }));
  for (const { name, gateway } of gateways) {
    const lost = findBreakingChanges(schema, gateway.supergraph.schema)
      .map(({ description }) => description)
      .filter((description) => !description.includes('defer'));
    if (lost.length > 0) return `The ${name} schema differs from the uncut one: ${lost.join(' ')}`;
  }

  const random = new Random(`operations ${seed}`);
  for (let count = 0; count < OPERATIONS_PER_GRAPH; count++) {
    const seeksContexts = graph.world.contextual.size > 0 && random.chance(0.3);
    const operation = randomOperation(random, seeksContexts ? TOWARDS_CONTEXTS : []);
    for (const { name, gateway } of gateways) {
      const check = (candidate: Operation) => findMismatch(graph.world, gateway, candidate);
      if (!(await check(operation))) continue;
      const smallest = await shrink(operation, async (candidate) => !!(await check(candidate)));
      const { summary, details } = (await check(smallest))!;
      const variables = `Variables: ${JSON.stringify(smallest.variables)}, labels: [${smallest.labels}]`;
      return [`On the ${name} supergraph, ${summary}`, smallest.query, variables, details()].join(
        '\n',
      );
    }
  }
  return undefined;
}

async function findMismatch(
  world: World,
  gateway: EngineGateway,
  operation: Operation,
): Promise<Mismatch | undefined> {
  const expected = referenceFor(world, operation);
  // A null stops at a deferred fragment, so parts add up only when none propagates.
  const alsoInParts = operation.query.includes('@defer') && operation.failures !== 'any';
  const request = { ...operation, planning: { overrideLabels: new Set(operation.labels) } };

  for (const defer of alsoInParts ? [false, true] : [false]) {
    world.reset(operation.failures, operation.labels);
    let actual: any;
    try {
      actual = await (defer ? gateway.executeInParts(request) : gateway.execute(request));
    } catch (error: any) {
      return { summary: `the engine threw: ${error.message}`, details: () => error.stack };
    }
    const ranAlike = world.mutations.join() === expected.mutations.join();
    const summary =
      gateway.faults[0] ??
      world.violations[0] ??
      (ranAlike
        ? undefined
        : `the mutations were [${world.mutations}], not [${expected.mutations}]`) ??
      (defer ? deferredDifference(expected, actual) : difference(expected, actual));
    if (summary === undefined) continue;

    const { calls } = gateway;
    const details = () =>
      [
        `Expected: ${JSON.stringify({ data: expected.data, errors: expected.errors })}`,
        `Actual:   ${JSON.stringify(actual)}`,
        gateway.printPlan(request, defer),
        ...calls.map(
          (call) => `Call to ${call.subgraph}: ${call.query} ${JSON.stringify(call.variables)}`,
        ),
      ].join('\n');
    return { summary: (defer ? 'in parts, ' : '') + summary, details };
  }
  return undefined;
}
