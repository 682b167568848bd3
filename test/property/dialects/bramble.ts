import type { Draft } from '../graph/draft.js';
import { KEYS } from '../graph/schema.js';
import { lookupName, lookupResult } from './key-parts.js';

export function writeBramble(draft: Draft): void {
  const { random, world } = draft.context;
  const form = random.pick([
    'boundary',
    'boundary',
    'getter',
    world.idsAreGlobal ? 'node' : 'boundary',
  ]);
  const entities = [...draft.piece.objects.keys()].filter((type) => type in KEYS);

  draft.definitions.push('type Service { name: String! version: String! schema: String! }');
  draft.addRoot('service: Service!', () => world.violation('A plan asked for `service`'));
  if (draft.types.has('ShopQuery')) {
    draft.definitions.push('directive @namespace on OBJECT');
    draft.types.get('ShopQuery')!.directives.push('@namespace');
  }
  if (form !== 'getter') {
    const locations = form === 'node' ? 'OBJECT' : 'OBJECT | FIELD_DEFINITION';
    draft.definitions.push(`directive @boundary on ${locations}`);
    for (const type of entities) draft.types.get(type)!.directives.push('@boundary');
  }
  if (form === 'node') {
    draft.definitions.push('interface Node { id: ID! }');
    for (const type of entities) draft.types.get(type)!.interfaces.push('Node');
    draft.addRoot('node(id: ID!): Node', ({ id }) => world.find(entities, ['id'], [id]));
  } else {
    for (const { type } of draft.piece.lookups()) addLookup(draft, type, `@${form}`);
  }
}

function addLookup(draft: Draft, type: string, directive: string): void {
  const { random, world } = draft.context;
  const name = lookupName(draft, type, ['id']);
  const find = (id: string) => world.find([type], ['id'], [id]);
  if (random.chance(0.4)) {
    return draft.addRoot(`${name}(ref: ID!): ${draft.own(type)} ${directive}`, ({ ref }) =>
      find(ref),
    );
  }
  // Results may come in any order. An entity that an error has nulled shows no id, though, so the
  // order is kept when that can happen: otherwise no gateway could tell whose error it is.
  draft.addRoot(
    `${name}(refs: [ID!]!): [${lookupResult(draft, type)}]! ${directive}`,
    ({ refs }) => (world.failures === 'any' ? refs.map(find) : refs.map(find).reverse()),
  );
}
