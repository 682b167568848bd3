import type { Draft } from '../graph/draft.js';
import type { FieldShare, Provision, TypeShare } from '../graph/piece.js';
import { KEYS, returnTypeOf } from '../graph/schema.js';
import { membersOf, type Thing, walk } from '../graph/world.js';
import { writeContexts } from './federation-contexts.js';

const IMPORTS = [
  'key',
  'external',
  'requires',
  'provides',
  'shareable',
  'override',
  'interfaceObject',
];

export function writeFederation(draft: Draft): void {
  const directive =
    draft.piece.dialect === 'federation2' ? link(draft) : (name: string) => `@${name}`;
  for (const [type, share] of draft.piece.objects) {
    for (const key of share.keys) {
      const fields = key.map((path) => draft.selection(path)).join(' ');
      const closed = !share.resolvable && draft.piece.dialect === 'federation2';
      const args = `fields: "${fields}"${closed ? ', resolvable: false' : ''}`;
      draft.types.get(type)!.directives.push(`${directive('key')}(${args})`);
    }
    for (const [field, use] of share.fields) writeField(draft, type, field, use, directive);
    if (draft.piece.dialect === 'federation1') extendIfPossible(draft, type, share);
  }
  if (draft.piece.contextual.length > 0) writeContexts(draft, directive);
  const product = draft.types.get('Product')?.directives;
  if (draft.piece.objects.has('Product')) product!.push(directive('interfaceObject'));
  if (draft.piece.hasInterfaceKey)
    product!.push(`${directive('key')}(fields: "${draft.own('id')}")`);
  draft.resolvers.set('Query._entities', (_, { representations }) =>
    representations.map((representation: any) => findEntity(draft, representation)),
  );
}

/** Imports each directive as it is, under another name, or not at all. */
function link(draft: Draft): (name: string) => string {
  // The Guild's composer, which reads these graphs too, misses a renamed `@interfaceObject`.
  const mayRename = !draft.piece.objects.has('Product');
  const spellings = new Map<string, string>();
  const ofContexts = draft.piece.contextual.length > 0 ? ['context', 'fromContext'] : [];
  const imports = [...IMPORTS, ...ofContexts].flatMap((name) => {
    // Apollo wants `@context` to have one name in all subgraphs.
    const others = mayRename && name !== 'context' ? [`${name}Of`, `federation__${name}`] : [];
    const spelling = draft.context.random.pick([name, name, name, ...others]);
    spellings.set(name, `@${spelling}`);
    if (spelling.includes('__')) return [];
    return spelling === name ? `"@${name}"` : `{ name: "@${name}", as: "@${spelling}" }`;
  });
  draft.definitions.unshift(
    `extend schema @link(url: "https://specs.apollo.dev/federation/v2.8", import: [${imports.join(', ')}])`,
  );
  return (name) => spellings.get(name)!;
}

function writeField(
  draft: Draft,
  type: string,
  field: string,
  use: FieldShare,
  directive: (name: string) => string,
): void {
  draft.resolvers.set(`${type}.${field}`, (thing, args) => resolve(draft, thing, field, args, use));
  const { directives } = draft.field(type, field);
  if (use.role === 'external') directives.push(directive('external'));
  if (use.role !== 'owned') return;

  const isKey = draft.piece.objects.get(type)!.keys.some((key) => key.includes(field));
  if (draft.piece.dialect === 'federation2' && !isKey && draft.isShared(type, field)) {
    directives.push(directive('shareable'));
  }
  if (use.overrides) {
    const label = use.label ? `, label: "${use.label}"` : '';
    directives.push(`${directive('override')}(from: "${use.overrides}"${label})`);
  }
  if (use.provides) {
    const fields = use.provides.map(({ type: member, path }) =>
      member === returnTypeOf(type, field)
        ? draft.selection(path)
        : `... on ${draft.own(member)} { ${draft.selection(path)} }`,
    );
    directives.push(`${directive('provides')}(fields: "${fields.join(' ')}")`);
  }
  if (use.requires) {
    const fields = use.requires.map(
      ({ path, currency }) =>
        draft.selection(path) + (currency ? `(${draft.own('currency')}: ${currency})` : ''),
    );
    directives.push(`${directive('requires')}(fields: "${fields.join(' ')}")`);
  }
}

/** Serves a field only where the subgraph has promised to, and only from the inputs it was sent. */
function resolve(
  draft: Draft,
  thing: Thing,
  field: string,
  args: unknown,
  use: FieldShare,
): unknown {
  const { world } = draft.context;
  const provided = (thing.provided ?? [])
    .filter(({ type, path }) => type === thing.type && path.split('.')[0] === field)
    .map(({ path }) => ({
      type: returnTypeOf(thing.type, field),
      path: path.slice(field.length + 1),
    }));
  const hasMoved = use.label === undefined || world.labels.includes(use.label);
  const serves = { owned: hasMoved, overridden: !hasMoved, external: provided.length > 0 };
  if (!serves[use.role]) {
    const role = use.role + (hasMoved ? '' : ', not yet moved');
    world.violation(`${draft.piece.name} was asked for the ${role} ${thing.type}.${field}`);
  }
  const inputs = (use.requires ?? []).map(({ path }) => [
    path,
    read(draft, thing.representation, path),
  ]);
  const value = world.resolve(thing, field, args, Object.fromEntries(inputs));
  const below = [...provided.filter(({ path }) => path !== ''), ...(use.provides ?? [])];
  return below.length > 0 ? markProvided(value, below) : value;
}

/** Federation 1 extends a type that an earlier subgraph defines, and calls its key external. */
function extendIfPossible(draft: Draft, type: string, share: TypeShare): void {
  const origin = draft.context.pieces.find((piece) => piece.objects.has(type))!;
  if (!(type in KEYS) || origin === draft.piece || !origin.isFederation) return;
  const { keys, resolvable } = origin.objects.get(type)!;
  const isFlat = share.keys.flat().every((path) => !path.includes('.'));
  if (!resolvable || !isFlat || !share.keys.every((key) => keys.includes(key))) return;

  const written = draft.types.get(type)!;
  if (draft.context.random.chance(0.5)) written.keyword = 'extend type';
  else written.directives.push('@extends');
  for (const field of share.keys.flat()) draft.field(type, field).directives.push('@external');
}

function markProvided(value: any, provided: Provision[]): unknown {
  if (Array.isArray(value)) return value.map((item) => markProvided(item, provided));
  return value === null || value instanceof Error ? value : { ...value, provided };
}

function read(draft: Draft, representation: unknown, path: string): unknown {
  return walk(representation, path.split('.'), (parent, field) => parent[draft.own(field)]);
}

function findEntity(draft: Draft, representation: any): Thing {
  const { world } = draft.context;
  const type = draft.publicName(representation.__typename);
  const isInterfaceKey = type === 'Product' && draft.piece.hasInterfaceKey;
  const share = isInterfaceKey
    ? { keys: [['id']], resolvable: true }
    : draft.piece.objects.get(type);
  const valuesOf = (key: string[]) => key.map((path) => read(draft, representation, path));
  const key = share?.keys.find((candidate) => !valuesOf(candidate).includes(undefined));
  const isClosed = !share?.resolvable && draft.piece.dialect === 'federation2';
  if (!key || isClosed || draft.own(type) !== representation.__typename) {
    return world.violation(`${draft.piece.name} cannot resolve ${JSON.stringify(representation)}`);
  }
  const types = type === 'Product' ? membersOf('', type) : [type];
  return { ...world.find(types, key, valuesOf(key)), representation };
}
