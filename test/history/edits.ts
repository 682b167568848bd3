import type { Random } from '../support/random.js';
import type { Graph } from './model/graph.js';
import {
  GUARDS,
  INTERFACE_FIELD,
  SHARED_ROOT,
  copy,
  isAbstract,
  isRoot,
  isText,
  named,
  wanted,
  written,
  writtenName,
} from './model/subgraph.js';
import type {
  Delegate,
  Effect,
  Field,
  Kind,
  OutsideRule,
  Subgraph,
  Type,
} from './model/subgraph.js';

/** Few names, so that they meet; none is a near miss of another. Each has its usual kind. */
const TYPES: Record<string, Kind> = {
  Person: 'entity',
  Article: 'entity',
  Order: 'object',
  Receipt: 'object',
  Address: 'input',
  Colour: 'enum',
  Timestamp: 'scalar',
  Hit: 'union',
  Labelled: 'interface',
};
const ROOTS = ['report', 'search', 'latest', 'featured', 'mine', 'archive', 'inbox', 'top'];
const FIELDS = ['salary', 'email', 'total', 'notes', 'weight', 'city'];
const ADDED = ['score', 'related', 'digest'];
const EFFECTS: Effect[] = [...GUARDS, 'staff', 'inaccessible', 'ignore', 'ignore'];

/** Changes a version in place. The result need not be valid: the model sorts that out. */
type Edit = (version: Subgraph, random: Random, graph: Graph) => unknown;

export const newField = (name: string, type = 'String'): Field => ({ name, type, effects: [] });
const namesFor = (type: Type) => (isRoot(type) ? ROOTS : FIELDS);
const hasFields = ({ kind }: Type) => kind === 'object' || kind === 'entity';
const toggle = <T>(items: T[], item: T) =>
  items.includes(item) ? items.filter((one) => one !== item) : [...items, item];
const dropOne = (items: unknown[], random: Random) =>
  items.splice(random.int(0, items.length - 1), 1);

export function newType(version: Subgraph, random: Random, given?: Kind): Type {
  const names = [...Object.keys(TYPES), 'Labelled'];
  const name = random.pick(given ? names.filter((one) => TYPES[one] === given) : names);
  let kind = given ?? (random.chance(0.75) ? TYPES[name] : random.pick(Object.values(TYPES)));
  if (kind === 'entity' && version.dialect === 'plain') kind = 'object';
  const type: Type = { service: version.name, name, kind, fields: [], members: [], effects: [] };
  const objects = version.types.filter((one) => one.kind === 'object' && !isRoot(one));
  const members = random.shuffle(objects).slice(0, kind === 'union' ? 2 : 1);
  if (isAbstract(type)) type.members = members.map((member) => member.name);
  if (kind === 'enum') type.members = ['RED', 'GREEN', 'BLUE'].slice(0, random.int(2, 3));
  if (kind === 'input' && random.chance(0.3)) type.oneOf = true;
  if (kind === 'entity') type.fields = [newField('id', 'ID'), newField(random.pick(FIELDS))];
  if (kind === 'object' || kind === 'input') {
    type.fields = FIELDS.slice(0, random.int(2, 3)).map((one) => newField(one));
  }
  for (const { fields } of kind === 'interface' ? [type, ...members] : []) {
    if (!named(fields, INTERFACE_FIELD)) fields.push(newField(INTERFACE_FIELD));
  }
  return type;
}

function addField(version: Subgraph, random: Random, using?: Type): void {
  const parents = version.types.filter(hasFields);
  const parent = random.chance(0.6) ? version.types[0] : random.pick(parents);
  const free = namesFor(parent).filter((name) => !named(parent.fields, name));
  const field = newField(random.pick(free) ?? FIELDS[0]);
  if (using?.kind === 'input' || (using?.kind === 'enum' && random.chance(0.3))) {
    field.argument = using.name;
  } else {
    if (using) field.type = using.name;
    if (isRoot(parent) && random.chance(0.35)) field.argument = 'String';
  }
  parent.fields.push(field);
}

function addType(version: Subgraph, random: Random, type: Type): void {
  version.types.push(type);
  addField(version, random, type);
}

function pickField({ types }: Subgraph, random: Random): [Type, Field] {
  return random.pick(types.flatMap((type) => type.fields.map((one): [Type, Field] => [type, one])));
}

/** The service's own file follows its renames. */
function renameTypes(version: Subgraph, renames: [Type, string | undefined][]): void {
  const names = new Map(renames.map(([type, name]) => [wanted(type), name ?? type.name]));
  const follow = (name: string) => names.get(name) ?? name;
  for (const [type, name] of renames) type.rename = name === type.name ? undefined : name;
  for (const delegate of version.delegates) {
    if (delegate.host === version.name) delegate.on = follow(delegate.on);
    if (delegate.target !== version.name) continue;
    delegate.returns = follow(delegate.returns);
    delegate.argument &&= follow(delegate.argument);
  }
}

function entryFor(version: Subgraph, field: Field, random: Random): Delegate {
  const { name: service } = version;
  return {
    author: service,
    host: service,
    on: 'Query',
    name: random.chance(0.7) ? wanted(field) : random.pick(ROOTS),
    target: service,
    path: [field.name],
    returns: writtenName(version, field.type),
    argument: field.argument && writtenName(version, field.argument),
    effects: random.chance(0.25) ? [random.pick(GUARDS)] : [],
  };
}

export function newDelegate(
  author: string,
  hosts: Subgraph[],
  targets: Subgraph[],
  random: Random,
) {
  const [host, target] = [random.pick(hosts), random.pick(targets)];
  const parent = random.chance(0.2) ? host.types[0] : random.pick(host.types.filter(hasFields));
  const root = random.pick(target.types[0].fields);
  const below = named(target.types, root.type)?.fields ?? [];
  const path = below.length > 0 && random.chance(0.6) ? [root, random.pick(below)] : [root];
  const input = root.argument === 'String' && !isRoot(parent) && random.pick(parent.fields);
  return {
    author,
    host: host.name,
    on: wanted(parent),
    name: random.pick(isRoot(parent) ? ROOTS : ADDED),
    target: target.name,
    path: path.map(({ name }) => name),
    returns: writtenName(target, path.at(-1)!.type),
    input: input ? wanted(input) : undefined,
    effects: random.chance(0.2) ? [random.pick<Effect>([...GUARDS, 'staff'])] : [],
  };
}

export function newRule(target: Subgraph, random: Random, effects: Effect[]): OutsideRule {
  const [[type, field], effect] = [pickField(target, random), random.pick(effects)];
  const [typeName, fieldName] = [type, field].map((one) =>
    effect === 'ignore' ? one.name : wanted(one),
  );
  return { service: target.name, type: typeName, field: fieldName, effect };
}

const othersOf = ({ name }: Subgraph, graph: Graph) =>
  graph.subgraphs.filter((other) => other.name !== name);

/** Each with its weight. */
const EDITS: Record<string, [number, Edit]> = {
  addType: [4, (version, random) => addType(version, random, newType(version, random))],
  addNeighboursType: [
    3,
    (version, random, graph) => {
      const type = random.pick(othersOf(version, graph).flatMap(({ types }) => types.slice(1)));
      if (!type) return;
      const fields =
        type.kind === 'entity' ? newType(version, random, 'entity').fields : type.fields;
      addType(version, random, copy({ ...type, fields, service: version.name }));
    },
  ],
  dropType: [
    3,
    (version, random) => {
      const gone = random.pick(version.types);
      version.types = version.types.filter((type) => type !== gone);
      for (const type of version.types) {
        type.fields = type.fields.filter((one) => ![one.type, one.argument].includes(gone.name));
      }
      const isUsing = ({ on, returns }: Delegate) => [on, returns].includes(wanted(gone));
      version.delegates = version.delegates.filter((delegate) => !isUsing(delegate));
    },
  ],
  addField: [
    3,
    (version, random) =>
      addField(version, random, random.chance(0.4) ? random.pick(version.types) : undefined),
  ],
  addSharedRoot: [3, ({ types }) => types[0].fields.push(newField(SHARED_ROOT))],
  dropField: [4, (version, random) => dropOne(pickField(version, random)[0].fields, random)],
  changeLeafType: [
    1,
    ({ types }, random) => {
      const type = random.pick(types);
      if (type.kind === 'enum') type.members = toggle(type.members, 'BLUE');
      if (type.kind === 'input') type.oneOf = type.oneOf ? undefined : true;
    },
  ],
  addRule: [
    5,
    (version, random) => {
      const element = pickField(version, random)[random.chance(0.2) ? 0 : 1];
      element.effects = toggle(element.effects, random.pick(EFFECTS));
      element.inFile = !element.effects.includes('ignore') && random.chance(0.5) ? true : undefined;
    },
  ],
  ignoreType: [2, ({ types }, random) => random.pick(types).effects.splice(0, Infinity, 'ignore')],
  dropRule: [
    3,
    ({ types, delegates }, random) => {
      const elements = [...types, ...types.flatMap(({ fields }) => fields), ...delegates];
      random.pick(elements.filter(({ effects }) => effects.length > 0))?.effects.pop();
    },
  ],
  renameType: [
    2,
    (version, random) => {
      const type = random.pick(version.types);
      renameTypes(version, [[type, type.rename ? undefined : random.pick(Object.keys(TYPES))]]);
    },
  ],
  swapTypes: [
    1,
    (version, random) => {
      const [one, other = one] = random.shuffle(version.types.slice(1));
      if (!one) return;
      renameTypes(version, [
        [one, wanted(other)],
        [other, wanted(one)],
      ]);
    },
  ],
  renameField: [
    3,
    (version, random) => {
      const [type, field] = pickField(version, random);
      const name = field.rename && random.chance(0.6) ? field.name : random.pick(namesFor(type));
      const rival = written(type.fields, name);
      // The rival swaps names with it, or makes way.
      if (rival && random.chance(0.5)) rival.effects = ['ignore'];
      else if (rival) rival.rename = wanted(field) === rival.name ? undefined : wanted(field);
      field.rename = name === field.name ? undefined : name;
    },
  ],
  toggleWhitelist: [
    1,
    (version, random) => {
      version.whitelist = version.whitelist ? undefined : true;
      const listed = version.types[0].fields.filter(() => version.whitelist && random.chance(0.6));
      version.delegates = [
        ...version.delegates.filter(({ on }) => on !== 'Query'),
        ...listed.map((field) => entryFor(version, field, random)),
      ];
    },
  ],
  addEntry: [
    2,
    (version, random) =>
      version.delegates.push(entryFor(version, random.pick(version.types[0].fields), random)),
  ],
  addDelegate: [
    5,
    (version, random, graph) => {
      const all = [version, ...othersOf(version, graph)];
      const hosts = random.chance(0.6) ? [version] : all;
      version.delegates.push(newDelegate(version.name, hosts, all, random));
    },
  ],
  dropDelegate: [3, ({ delegates }, random) => dropOne(delegates, random)],
  addRequires: [
    10,
    (version, random, graph) => {
      const type = random.pick(version.types.filter(({ kind }) => kind === 'entity'));
      const parts = othersOf(version, graph).map(({ types }) =>
        written(types, type && wanted(type)),
      );
      const inputs = random.shuffle(parts.flatMap((part) => part?.fields.filter(isText) ?? []));
      const input = inputs.find(({ effects }) => effects.length > 0) ?? inputs[0];
      if (input) type.fields.push({ ...newField(random.pick(FIELDS)), requires: wanted(input) });
    },
  ],
  guardNeighbour: [
    5,
    (version, random, graph) => {
      const target = random.pick(othersOf(version, graph));
      if (target) version.rules.push(newRule(target, random, [...GUARDS]));
    },
  ],
  dropNeighboursGuard: [1, ({ rules }, random) => dropOne(rules, random)],
};

const WEIGHTED = Object.values(EDITS).flatMap(([weight, edit]) => Array<Edit>(weight).fill(edit));

export function edited(
  version: Subgraph,
  random: Random,
  graph: Graph,
  isGrowing = false,
): Subgraph {
  const next = copy(version);
  const edit = isGrowing && random.chance(0.3) ? EDITS.addType[1] : random.pick(WEIGHTED);
  edit(next, random, graph);
  return copy(next);
}
