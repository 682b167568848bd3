import { isDeepStrictEqual } from 'node:util';
import { expect, it } from '@jest/globals';
import { buildClientSchema, getIntrospectionQuery, isObjectType, parse, validate } from 'graphql';
import { OperationError, Permissions } from '../../../libs/planner/src/index.js';
import { OPERATIONS_PER_GRAPH } from '../../property/check-graph.js';
import { DIALECTS, randomGraph, type RandomGraph } from '../../property/graph/random-graph.js';
import { schema } from '../../property/graph/schema.js';
import { randomOperation, type Operation } from '../../property/random-operation.js';
import { failuresOf, seedsFor } from '../../property/seeds.js';
import { composeOrThrow, EngineGateway, type Request } from '../../support/engine.js';
import { Random } from '../../support/random.js';
import * as leaks from './leaks.js';
import { COORDINATES, coordinatesIn, markGraph, PROFILES, type Marks } from './marks.js';
import { allowedAnywhere, randomRole, type Rule } from './roles.js';

const ONE_HOUR = 3_600_000;
const MIXES = [...DIALECTS.map((dialect) => [dialect]), DIALECTS];

type Caller = leaks.Caller & {
  identity: Partial<Request>;
  view: ReturnType<typeof buildClientSchema>;
};

/** How often each case came up, since a test that met none would pass too. */
const met = { refused: 0, denied: 0, responded: 0 };

async function introspect(gateway: EngineGateway, identity: Partial<Request>) {
  const { data } = await gateway.execute({ query: getIntrospectionQuery(), ...identity });
  return buildClientSchema(data, { assumeValid: true });
}

/** Draws a caller, and throws if introspection shows it anything hidden or denied. */
async function drawCaller(random: Random, gateway: EngineGateway, marks: Marks): Promise<Caller> {
  const profile = random.pick([...PROFILES, undefined]);
  const view = await introspect(gateway, { profile });
  const visible = new Set(coordinatesIn(view));
  const shown = [...marks].filter(([it, seers]) => visible.has(it) && !seers.includes(profile!));
  expect({ profile, shown }).toEqual({ profile, shown: [] });
  if (random.chance(0.2)) return { visible, view, roles: ['*'], identity: { profile } };

  const roles: Rule[] = random.times(1, 2, () => randomRole(random));
  const permissions = Permissions.union(roles.map((role) => Permissions.parse(role)));
  const identity = { profile, planning: { access: { permissions } } };
  const allowed = allowedAnywhere(roles);
  const isDenied = (it: string, [type, field, argument] = it.split('.')) =>
    field && !argument && isObjectType(schema.getType(type)) && !allowed.has(it);
  const listed = coordinatesIn(await introspect(gateway, identity));
  expect(
    listed.filter((it) => !visible.has(it) || (COORDINATES.includes(it) && isDenied(it))),
  ).toEqual([]);
  return { visible, view, roles, identity };
}

/** Misspells a name, so that validation reaches for a hint. */
function withTypo(random: Random, operation: Operation): Operation {
  const word = random.pick([...operation.query.matchAll(/(?<=[{(] ?|on )[a-zA-Z]{3,}/g)]);
  if (!word) return operation;
  const end = word.index + word[0].length;
  return { ...operation, query: `${operation.query.slice(0, end)}x${operation.query.slice(end)}` };
}

async function leakIn(
  graph: RandomGraph,
  gateway: EngineGateway,
  caller: Caller,
  operation: Operation,
): Promise<string | undefined> {
  const written = operation.query + JSON.stringify(operation.variables);
  const namedIn = (errors: readonly { message: string }[] = []) => {
    const text = errors.map(({ message }) => message).join('\n');
    const name = leaks.hiddenNameIn(text, written, caller);
    return name && `the hidden name ${name} is in: ${text}`;
  };
  const isValid = validate(caller.view, parse(operation.query)).length === 0;
  graph.world.reset('none');
  let result;
  try {
    result = await gateway.execute({ ...operation, ...caller.identity });
  } catch (error) {
    if (!(error instanceof OperationError)) throw error;
    met.refused++;
    if (isValid && error.code !== 'BAD_USER_INPUT') return `it was refused: ${error.message}`;
    return namedIn(error.errors);
  }
  if (!isValid) return 'it ran, though it names what is hidden';
  met[result.errors ? 'denied' : 'responded']++;

  const fetchable = leaks.fetchableFor(operation, caller);
  for (const { subgraph, query } of gateway.calls) {
    const field = leaks.unfetchableIn(query, graph.services[subgraph].schema, fetchable);
    if (field) return `${subgraph} was asked for ${field}: ${query}`;
  }
  const permitted = leaks.permittedData(graph.world, operation, caller);
  const path = leaks.excess(result.data, permitted);
  if (path) return `${path} is not permitted in ${JSON.stringify(result)}`;
  if (!result.errors && !isDeepStrictEqual(result.data, permitted)) {
    return `${JSON.stringify(result)} lacks some of ${JSON.stringify(permitted)}`;
  }
  return namedIn(result.errors);
}

async function checkGraph(seed: number, graph: RandomGraph): Promise<string | undefined> {
  const random = new Random(`access ${seed}`);
  // Plain subgraphs share a type only if they write it alike.
  const marks = markGraph(graph, random, !MIXES[seed % MIXES.length].includes('plain'));
  const gateway = new EngineGateway(composeOrThrow(graph.definitions), graph.services);
  const callers = [];
  for (let count = 0; count < 3; count++) callers.push(await drawCaller(random, gateway, marks));

  for (let count = 0; count < OPERATIONS_PER_GRAPH; count++) {
    const drawn = randomOperation(random);
    const operation = random.chance(0.15) ? withTypo(random, drawn) : drawn;
    // One gateway serves all callers in turn, so that a cache that mixes them up is caught.
    for (const caller of callers) {
      const leak = await leakIn(graph, gateway, caller, operation);
      if (!leak) continue;
      const { query, variables } = operation;
      const given = JSON.stringify({ variables, marks: [...marks] });
      return `For the profile ${caller.identity.profile}, ${leak}\n${query}\n${given}`;
    }
  }
  return undefined;
}

it(
  'random marks, roles and operations give away no hidden name, and nothing that is denied',
  async () => {
    const makeGraph = (seed: number) => randomGraph(seed, MIXES[seed % MIXES.length], false);
    const failures = await failuresOf(seedsFor(525), makeGraph, checkGraph);
    if (failures.length > 0) throw new Error(failures.join('\n'));
    if (!process.env.PROPERTY_SEED) expect(Math.min(...Object.values(met))).toBeGreaterThan(50);
  },
  ONE_HOUR,
);
