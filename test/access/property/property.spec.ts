import { isDeepStrictEqual } from 'node:util';
import { expect, it } from '@jest/globals';
import { buildClientSchema, getIntrospectionQuery, isObjectType, parse, validate } from 'graphql';
import { OperationError, Permissions } from '../../../libs/planner/src/index.js';
import { printSupergraph } from '../../../libs/supergraph/src/index.js';
import { OPERATIONS_PER_GRAPH } from '../../property/check-graph.js';
import { DIALECTS, randomGraph, type RandomGraph } from '../../property/graph/random-graph.js';
import { schema } from '../../property/graph/schema.js';
import { randomOperation, type Operation } from '../../property/random-operation.js';
import { failuresOf, seedsFor } from '../../property/seeds.js';
import { connect, PROTOCOLS } from '../../streams/clients.js';
import { DEFER_ACCEPTS, partsOf, wholeOf } from '../../streams/parts.js';
import { composeOrThrow, EngineGateway, type Request } from '../../support/engine.js';
import { startGateway, type AppGateway } from '../../support/gateway.js';
import { Random } from '../../support/random.js';
import { as, SECRET } from '../clinic.js';
import * as leaks from './leaks.js';
import { COORDINATES, coordinatesIn, markGraph, PROFILES, type Marks } from './marks.js';
import { allowedAnywhere, randomRole, type Rule } from './roles.js';

const ONE_HOUR = 3_600_000;
const MIXES = [...DIALECTS.map((dialect) => [dialect]), DIALECTS];

type Caller = leaks.Caller & {
  identity: Partial<Request>;
  view: ReturnType<typeof buildClientSchema>;
};

/** Gives the response, or the first event. A refused operation has errors and no `data`. */
type Send = (operation: Operation) => Promise<{ data?: any; errors?: readonly any[] }>;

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
  send: Send,
): Promise<string | undefined> {
  const written = operation.query + JSON.stringify(operation.variables);
  const namedIn = (errors: readonly { message: string }[] = []) => {
    const text = errors.map(({ message }) => message).join('\n');
    const name = leaks.hiddenNameIn(text, written, caller);
    return name && `the hidden name ${name} is in: ${text}`;
  };
  const isValid = validate(caller.view, parse(operation.query)).length === 0;
  graph.world.reset('none');
  gateway.calls = [];
  const result = await send(operation);
  if (!('data' in result)) {
    met.refused++;
    const [{ message, extensions }] = result.errors!;
    if (isValid && extensions.code !== 'BAD_USER_INPUT') return `it was refused: ${message}`;
    return namedIn(result.errors);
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

async function prepare(seed: number, graph: RandomGraph) {
  const random = new Random(`access ${seed}`);
  // Plain subgraphs share a type only if they write it alike.
  const marks = markGraph(graph, random, !MIXES[seed % MIXES.length].includes('plain'));
  const engine = new EngineGateway(composeOrThrow(graph.definitions), graph.services);
  const callers: Caller[] = [];
  for (let count = 0; count < 3; count++) callers.push(await drawCaller(random, engine, marks));

  async function check(drawn: Operation, sendFor: (caller: Caller) => Send) {
    const operation = random.chance(0.15) ? withTypo(random, drawn) : drawn;
    // One gateway serves all callers in turn, so that a cache that mixes them up is caught.
    for (const caller of callers) {
      const leak = await leakIn(graph, engine, caller, operation, sendFor(caller));
      if (!leak) continue;
      const { query, variables } = operation;
      const given = JSON.stringify({ variables, marks: [...marks] });
      return `For the profile ${caller.identity.profile}, ${leak}\n${query}\n${given}`;
    }
    return undefined;
  }
  return { random, engine, callers, check };
}

async function checkEngine(seed: number, graph: RandomGraph): Promise<string | undefined> {
  const { random, engine, check } = await prepare(seed, graph);
  const sendFor =
    ({ identity }: Caller): Send =>
    (operation) =>
      engine.execute({ ...operation, ...identity }).catch((error) => {
        if (!(error instanceof OperationError)) throw error;
        return { errors: error.errors };
      });
  for (let count = 0; count < OPERATIONS_PER_GRAPH; count++) {
    const leak = await check(randomOperation(random), sendFor);
    if (leak) return leak;
  }
  return undefined;
}

type Way = [
  name: string,
  suits: RegExp,
  open: (gateway: AppGateway, headers: Record<string, string>) => Send,
];

const WAYS: Way[] = [
  ...PROTOCOLS.flatMap((protocol) =>
    [/^subscription/, /^(query|mutation|\{)/].map((suits): Way => [
      protocol,
      suits,
      (gateway, headers) =>
        async ({ query, variables }) =>
          (await connect(protocol, gateway.url, { headers }).subscribe(query, variables).ended())
            .results[0],
    ]),
  ),
  ...Object.values(DEFER_ACCEPTS).map((accept): Way => [
    accept,
    /@defer/,
    (gateway, headers) =>
      async ({ query, variables }) =>
        wholeOf(partsOf((await gateway.post({ query, variables }, { ...headers, accept })).text)),
  ]),
];

/** The same through a running gateway, with tokens and the clients of each transport. */
async function checkTransports(seed: number, graph: RandomGraph): Promise<string | undefined> {
  const { random, engine, callers, check } = await prepare(seed, graph);
  const transport = {
    send: ({ fetch }: any) => engine.send(fetch),
    async *subscribe({ fetch }: any) {
      yield engine.send(fetch);
    },
  };
  const rules = callers.flatMap(({ roles }) => roles);
  const gateway = await startGateway({
    files: { 'supergraph.graphql': printSupergraph(engine.supergraph) },
    settings: {
      SupergraphFile: 'supergraph.graphql',
      Jwt: { Secret: SECRET },
      Roles: Object.fromEntries(rules.entries()),
      Visibility: { Claim: 'view', Profiles: PROFILES },
    },
    options: {
      transports: Object.fromEntries(graph.definitions.map(({ name }) => [name, transport])),
    },
  });
  try {
    const tokens = new Map<Caller, Record<string, string>>();
    for (const caller of callers) {
      const role = caller.roles.map((rule) => String(rules.indexOf(rule)));
      tokens.set(caller, await as({ role, view: caller.identity.profile }));
    }
    for (const [name, suits, open] of [...WAYS, ...WAYS]) {
      let operation = randomOperation(random);
      while (!suits.test(operation.query)) operation = randomOperation(random);
      const leak = await check(operation, (caller) => open(gateway, tokens.get(caller)!));
      if (leak) return `Over ${name}: ${leak}`;
    }
    return undefined;
  } finally {
    await gateway.close();
  }
}

it.each([
  ['in the engine', checkEngine, 525, 50],
  ['over each transport', checkTransports, 150, 20],
])(
  'random marks, roles and operations give away no hidden name, and nothing that is denied, %s',
  async (_where, check, operations, leastMet) => {
    Object.assign(met, { refused: 0, denied: 0, responded: 0 });
    const makeGraph = (seed: number) =>
      randomGraph(seed, MIXES[seed % MIXES.length], { renames: false });
    const failures = await failuresOf(seedsFor(operations), makeGraph, check);
    if (failures.length > 0) throw new Error(failures.join('\n'));
    if (!process.env.PROPERTY_SEED)
      expect(Math.min(...Object.values(met))).toBeGreaterThan(leastMet);
  },
  ONE_HOUR,
);
