import { describe, expect, it } from '@jest/globals';
import { Planner, printPlan } from '../../libs/planner/src/index.js';
import { federation2, gatewayOf, NO_ROOTS } from '../support/example-graph.js';

/** Faults that only the long run finds, each cut down to an example. */
describe('an error that nulls an object of an abstract type', () => {
  it('keeps the alias that its own type gave the field', async () => {
    const gateway = gatewayOf({
      shop: {
        sdl: `type Query { search: [Result] }  union Result = Book | Film
          type Book { sold: Int! }  type Film { sold: Int! }`,
        root: {
          search: ['Book', 'Film'].map((__typename) => ({
            __typename,
            sold: new Error('Unknown'),
          })),
        },
      },
    });
    const query = '{ search { ... on Book { copies: sold } ... on Film { tickets: sold } } }';
    expect(await gateway.execute({ query })).toMatchObject({
      data: { search: [null, null] },
      errors: [{ path: ['search', 0, 'copies'] }, { path: ['search', 1, 'tickets'] }],
    });
  });

  it('is reported when it strikes the call that was to tell an interface object’s type', async () => {
    const film = () => ({ __typename: 'Film', minutes: new Error('Unknown') });
    const gateway = gatewayOf({
      films: {
        sdl: federation2(`interface Product @key(fields: "id") { id: ID! }
          type Film implements Product @key(fields: "id") { id: ID!  minutes: Int! }`),
        entities: { Film: film, Product: film },
      },
      shop: {
        sdl: federation2(`type Query { featured: Product }
          type Product @key(fields: "id") @interfaceObject { id: ID! }`),
        root: { featured: { id: '1' } },
      },
    });
    expect(
      await gateway.execute({ query: '{ featured { ... on Film { minutes } } }' }),
    ).toMatchObject({
      data: { featured: null },
      errors: [{ message: 'Unknown', path: ['featured', 'minutes'] }],
    });
  });
});

describe('a non-null field of an interface object, asked of one type', () => {
  it('cannot null an object of another type', async () => {
    const product = ({ id }: any) => ({ id, sold: id === 'Film' ? 8 : new Error('Unknown') });
    const gateway = gatewayOf({
      catalogue: {
        sdl: federation2(`interface Product @key(fields: "id") { id: ID! }
          type Book implements Product @key(fields: "id") { id: ID! }
          type Film implements Product @key(fields: "id") { id: ID! }`),
        entities: { Product: ({ id }: any) => ({ __typename: id }), Book: product, Film: product },
      },
      shop: {
        sdl: federation2(`type Query { featured: [Product!] }
          type Product @key(fields: "id") @interfaceObject { id: ID!  sold: Int! }`),
        root: { featured: [{ id: 'Book' }, { id: 'Film' }].map(product) },
        entities: { Product: product },
      },
    });
    expect(await gateway.execute({ query: '{ featured { ... on Film { sold } } }' })).toEqual({
      data: { featured: [{}, { sold: 8 }] },
    });
  });
});

describe('an error that nulls one subgraph’s part of a value type', () => {
  it('is reported once, at its own field', async () => {
    const part = (fields: string, office: object) => ({
      sdl: federation2(`type Query { office: Office @shareable }  type Office { ${fields} }`),
      root: { office },
    });
    const gateway = gatewayOf({
      a: part('name: String  rooms: Int!', { name: 'North', rooms: new Error('Unknown') }),
      b: part('floor: Int', { floor: 2 }),
    });
    expect(await gateway.execute({ query: '{ office { name floor rooms } }' })).toMatchObject({
      data: { office: null },
      errors: [{ message: 'Unknown', path: ['office', 'rooms'] }],
    });
  });
});

describe('an error in one subgraph’s part of a non-null field', () => {
  it('is not repeated for the fields that were lost with its object', async () => {
    const gateway = gatewayOf({
      a: {
        sdl: federation2(`type Query { review: Review }  type Author { name: String }
          type Review @key(fields: "id") { id: ID!  author: Author! @shareable }`),
        root: { review: { id: '1', author: { name: 'Ada' } } },
      },
      b: {
        sdl: federation2(`type Author { zone: String! }
          type Review @key(fields: "id") { id: ID!  stars: Int  author: Author! @shareable }`),
        entities: { Review: () => ({ stars: 5, author: { zone: new Error('Unknown') } }) },
      },
    });
    const query = '{ review { stars author { name zone } } }';
    expect(await gateway.execute({ query })).toMatchObject({
      data: { review: null },
      errors: [{ message: 'Unknown', path: ['review', 'author', 'zone'] }],
    });
  });
});

describe('a value type that two subgraphs each give a part of', () => {
  const users = (user: object) =>
    gatewayOf({
      a: {
        sdl: federation2(`type Query { user: User }  type Stats { views: Int }
          type User @key(fields: "id") { id: ID!  stats: Stats @shareable }`),
        root: { user: { id: '1', stats: {} } },
      },
      b: {
        sdl: federation2(`type Stats { likes: Int! }
          type User @key(fields: "id") { id: ID!  stats: Stats @shareable  age: Int! }`),
        entities: { User: () => ({ stats: { likes: 3 }, ...user }) },
      },
    });

  it('has no error of its own when a field beside it nulls their object', async () => {
    const query = '{ user { stats { likes } age } }';
    expect(await users({ age: new Error('Unknown') }).execute({ query })).toMatchObject({
      data: { user: null },
      errors: [{ message: 'Unknown', path: ['user', 'age'] }],
    });
  });

  it('is asked for the fields of every deferred fragment', () => {
    const query = '{ user { age stats { ... @defer { one: likes } ... @defer { two: likes } } } }';
    const plan = new Planner(users({}).supergraph).prepare({ query }).plan({}, { defer: true });
    expect(printPlan(plan).match(/\blikes\b/g)).toHaveLength(2);
  });
});

it('tells an argument that is left out from one that is null, among calls for one object', async () => {
  const gateway = gatewayOf({
    a: {
      sdl: 'type Query { item: Item  say(id: ID, text: String): String }  type Item { id: ID }',
      extend: `extend type Item {
        say(text: String): String @delegate(path: "say(id: $fields:id, text: $arguments:text)")
      }`,
      root: { item: { id: '1' }, say: ({ text }: any) => String(text) },
    },
  });
  const query =
    'query ($unset: String) { item { a: say(text: "a") b: say(text: $unset) c: say(text: null) } }';
  expect(await gateway.data(query)).toEqual({ item: { a: 'a', b: 'undefined', c: 'null' } });
});

describe('an error that nulls a whole batch', () => {
  it('does not cost another object, which has only a harmless error, its data', async () => {
    const lamps = [
      { name: 'Desk', note: new Error('No note'), watts: 5 },
      { name: 'Wall', watts: new Error('Unknown') },
    ];
    const gateway = gatewayOf({
      rooms: {
        sdl: 'type Query { lamps: [Lamp] }  type Lamp { id: ID! }',
        root: { lamps: [{ id: 0 }, { id: 1 }] },
      },
      power: {
        sdl: `type Query { byIds(ids: [ID!]!): [Lamp!]! @stitch(key: "id") }
          type Lamp { id: ID!  name: String  note: String  watts: Int! }`,
        root: { byIds: ({ ids }: any) => ids.map((id: number) => lamps[id]) },
      },
    });
    expect(await gateway.execute({ query: '{ lamps { name note watts } }' })).toMatchObject({
      data: { lamps: [{ name: 'Desk', note: null, watts: 5 }, null] },
      errors: [{ path: ['lamps', 0, 'note'] }, { path: ['lamps', 1, 'watts'] }],
    });
  });
});

describe('a file that extends its own subgraph’s type, to which no root field leads', () => {
  const offers = (ownFields: string) =>
    gatewayOf({
      shop: {
        sdl: federation2('type Query { best: Offer }  type Offer @key(fields: "id") { id: ID! }'),
        root: { best: { id: '1' } },
      },
      market: {
        sdl: `type Query { rivalsOf(id: ID!): [Offer!] }  type Offer { ${ownFields} }`,
        extend: `${NO_ROOTS}
          extend type Offer { rivals: [Offer!] @delegate(path: "rivalsOf(id: $fields:id)") }`,
        root: { rivalsOf: ({ id }: any) => [{ id: `not ${id}` }] },
      },
    });

  it('extends the entity, if the type has only its key', async () => {
    expect(await offers('id: ID!').data('{ best { rivals { id } } }')).toEqual({
      best: { rivals: [{ id: 'not 1' }] },
    });
  });

  it('exposes nothing, if the type has more', () => {
    expect(offers('id: ID!  margin: Int').fieldsOf('Offer')).toEqual(['id']);
  });
});
