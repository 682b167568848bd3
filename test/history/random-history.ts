import { Random } from '../support/random.js';
import { edited, newDelegate, newField, newRule, newType } from './edits.js';
import { initialState, nextState, type History, type State, type Step } from './model/history.js';
import { GATEWAY, GUARDS, same } from './model/subgraph.js';
import type { Dialect, Fault, Gateway, Subgraph } from './model/subgraph.js';

const SERVICES = ['a', 'b', 'c', 'd'];
const DIALECTS: Dialect[] = ['plain', 'plain', 'plain', 'federation', 'federation', 'stitching'];
/** Types and fields in one subgraph. Larger ones cost time, and collide no better. */
const MAX_SIZE = 18;
export const FAULTS: Fault['kind'][] = [
  'syntax',
  'unknown type',
  'wrong path',
  'misspelt directive',
  'letter case',
  'renamed field',
  'renamed type',
];

/** A history of which the model can tell every outcome. The product has no part in making it. */
export function randomHistory(seed: number, length: number): History {
  const random = new Random(`history ${seed}`);
  const empty: Gateway = { listed: [], remoteRules: [], rules: [], delegates: [] };
  const seedlings = random.shuffle(SERVICES).map((name) => seedlingOf(name, random));
  const drafts = seedlings.map((one) => grow(one, initialState(empty), random, 8));
  const gateway = randomGateway(drafts, empty, random);

  let state = initialState(gateway);
  const steps: Step[] = [];
  const earlier = new Map(drafts.map((draft) => [draft.name, [draft]]));
  while (steps.length < length) {
    const step: Step =
      steps.length === 0
        ? { kind: 'publish', version: drafts[0] }
        : randomStep(state, earlier, random);
    if ('version' in step) step.version = { ...step.version, label: `v${steps.length + 1}` };
    const next = nextState(state, step);
    if (!next) continue;
    const version = 'version' in step && step.version;
    if (version && !next.setAside.has(version.name)) earlier.get(version.name)!.push(version);
    steps.push(step);
    state = next;
  }
  return { gateway, steps };
}

function seedlingOf(name: string, random: Random): Subgraph {
  const dialect = random.pick(DIALECTS);
  const version: Subgraph = { name, label: '', dialect, types: [], delegates: [], rules: [] };
  const fields = [newField('report')];
  version.types.push({
    service: name,
    name: 'Query',
    kind: 'object',
    fields,
    members: [],
    effects: [],
  });
  if (dialect !== 'plain') {
    const entity = newType(version, random, 'entity');
    if (random.chance(0.8)) entity.name = 'Person';
    if (random.chance(0.6)) entity.fields[1].effects.push(random.pick(GUARDS));
    version.types.push(entity);
    fields[0] = newField(`from${name.toUpperCase()}`, entity.name);
  }
  return version;
}

function sizeOf({ types, delegates }: Subgraph): number {
  return types.length + types.flatMap(({ fields }) => fields).length + delegates.length;
}

function isValid(state: State, version: Subgraph): boolean {
  return nextState(state, { kind: 'publish', version })?.setAside.has(version.name) === false;
}

/** Makes some edits, each of which leaves the version valid. */
function grow(from: Subgraph, state: State, random: Random, edits: number): Subgraph {
  let version = from;
  for (let left = edits, tries = edits * 8; left > 0 && tries > 0; tries--) {
    const next = edited(version, random, state.graph, version.types.length < 4);
    if (
      same(next, version) ||
      sizeOf(next) > Math.max(MAX_SIZE, sizeOf(version)) ||
      !isValid(state, next)
    )
      continue;
    version = next;
    left--;
  }
  return version;
}

/** Its own file can only refer to the first service, as the gateway starts with that alone. */
function randomGateway(drafts: Subgraph[], empty: Gateway, random: Random): Gateway {
  let gateway = { ...empty, listed: SERVICES.filter(() => random.chance(0.75)) };
  const [first] = drafts;
  for (let tries = random.int(0, 12); tries > 0; tries--) {
    const target = random.pick(drafts);
    const { rules, delegates, remoteRules, listed } = gateway;
    const delegate = newDelegate(GATEWAY, [first], [first], random);
    const changes = [
      {
        remoteRules: [
          ...remoteRules,
          newRule(target, random, [...GUARDS, 'staff', 'ignore', 'ignore']),
        ],
      },
      { rules: [...rules, newRule(first, random, [...GUARDS, 'staff'])] },
      { delegates: [...delegates, { ...delegate, name: `extra${delegates.length}` }] },
    ];
    const next = { ...gateway, ...changes[random.pick([0, 0, 0, 1, 1, 2])] };
    const keys = [...next.remoteRules, ...next.rules].map(
      (one) => `${one.service}.${one.type}.${one.field}`,
    );
    const fits =
      new Set(keys).size === keys.length &&
      next.remoteRules.every(({ service }) => listed.includes(service)) &&
      isValid(initialState(next), first) &&
      isValid(initialState({ ...next, rules: [], delegates: [] }), target);
    if (fits) gateway = next;
  }
  return gateway;
}

function randomStep(state: State, earlier: Map<string, Subgraph[]>, random: Random): Step {
  const service = random.pick(SERVICES);
  const [current, newer] = state.served.get(service) ?? [];
  const roll = random.next();
  if (roll < 0.03) return { kind: 'empty Redis' };
  if (roll < 0.07) return { kind: 'new replica' };
  if (newer) return { kind: random.chance(0.7) ? 'finish rollout' : 'abort rollout', service };
  if (!current) {
    const version = grow(random.pick(earlier.get(service)!), state, random, random.int(0, 3));
    return { kind: 'publish', version: random.chance(0.9) ? version : withFault(version, random) };
  }
  if (roll < 0.14) return { kind: 'remove', service };
  if (roll < 0.34) {
    const kind = random.pick([...FAULTS, ...FAULTS.slice(3), ...FAULTS.slice(5)]);
    return brokenPublication(state, () => withFault(current, random, kind));
  }
  // Some edits take away what another service or the gateway needs.
  if (roll < 0.44) return brokenPublication(state, () => edited(current, random, state.graph));
  if (roll < 0.52)
    return { kind: 'publish', version: random.pick(earlier.get(service)!.slice(-4)) };
  const version = grow(current, state, random, random.int(1, 3));
  return { kind: roll < 0.67 ? 'start rollout' : 'publish', version };
}

/** Looks for a version that is sure to be set aside. Failing that, gives the last one tried. */
function brokenPublication(state: State, make: () => Subgraph): Step {
  for (let tries = 15; ; tries--) {
    const step = { kind: 'publish', version: make() } as const;
    if (tries === 0 || nextState(state, step)?.setAside.has(step.version.name)) return step;
  }
}

function withFault(version: Subgraph, random: Random, kind = random.pick(FAULTS)): Subgraph {
  const type = random.pick(version.types.filter(({ fields }) => fields.length > 0));
  const place = { type: type.name, field: random.pick(type.fields).name };
  return { ...version, fault: { kind, ...(FAULTS.indexOf(kind) > 2 && place) } as Fault };
}
