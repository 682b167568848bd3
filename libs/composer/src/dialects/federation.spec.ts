import { describe, expect, it } from '@jest/globals';
import { printSupergraph } from '../../../supergraph/src/index.js';
import { expectRefusal, federation2, gatewayOf } from '../../../../test/support/example-graph.js';

const item = { id: '1', name: 'Lamp', weight: 3 };
const items = {
  sdl: federation2(`type Query { item: Item }
    type Item @key(fields: "id") { id: ID!  name: String @shareable  weight: Int }`),
  root: { item },
  entities: { Item: () => item },
};
const stock = (sdl: string, fields: (representation: any) => object) => ({
  sdl: federation2(sdl),
  entities: { Item: fields },
});

describe('Federation 1', () => {
  it.each(['extend type Item', 'type Item @extends'])('joins `%s`', async (head) => {
    const gateway = gatewayOf({
      items: {
        ...items,
        sdl: 'type Query { item: Item }  type Item @key(fields: "id") { id: ID!  weight: Int }',
      },
      shipping: {
        sdl: `${head} @key(fields: "id") {
          id: ID! @external  weight: Int @external  postage: Int @requires(fields: "weight") }`,
        entities: { Item: ({ weight }) => ({ postage: weight * 2 }) },
      },
    });
    expect(await gateway.data('{ item { postage } }')).toEqual({ item: { postage: 6 } });
  });

  it('hides the federation machinery that a subgraph prints', () => {
    const gateway = gatewayOf({
      items: `directive @key(fields: _FieldSet!) repeatable on OBJECT | INTERFACE
        scalar _FieldSet  scalar _Any  union _Entity = Item  type _Service { sdl: String }
        type Query { item: Item  _service: _Service!  _entities(representations: [_Any!]!): [_Entity]! }
        type Item @key(fields: "id") { id: ID! }`,
    });
    expect(gateway.typeNames).toEqual(['Item', 'Query']);
    expect(gateway.fieldsOf('Query')).toEqual(['item']);
  });

  it('shares value types with a subgraph that has no entity', () => {
    const money = 'type Money { cents: Int }';
    const gateway = gatewayOf({
      a: { sdl: `type Query { a: Money }  ${money}`, federated: true },
      b: { sdl: `extend type Query { b: Money }  ${money}`, federated: true },
    });
    expect(gateway.typeNames).toEqual(['Money', 'Query']);
  });
});

describe('Federation 2', () => {
  it.each([
    ['import: [{ name: "@key", as: "@identity" }]', '@identity'],
    ['import: []', '@federation__key'],
    ['as: "fed"', '@fed__key'],
  ])('follows @link with %s', async (link, key) => {
    const sdl = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.0", ${link})
      type Item ${key}(fields: "id") { id: ID!  stock: Int }`;
    const gateway = gatewayOf({ items, stock: { sdl, entities: { Item: () => ({ stock: 4 }) } } });
    expect(await gateway.data('{ item { stock } }')).toEqual({ item: { stock: 4 } });
  });

  it('reaches a nested composite key through a subgraph that has both keys', async () => {
    const key = '@key(fields: "maker { code } serial")';
    const fields = 'maker: Maker!  serial: Int!';
    const maker = 'type Maker { code: ID! }';
    const gateway = gatewayOf({
      items,
      bridge: stock(`type Item @key(fields: "id") ${key} { id: ID!  ${fields} }  ${maker}`, () => ({
        maker: { code: 'acme' },
        serial: 7,
      })),
      labels: stock(
        `type Item ${key} { ${fields}  label: String }  ${maker}`,
        ({ maker, serial }) => ({
          label: `${maker.code}-${serial}`,
        }),
      ),
    });
    expect(await gateway.data('{ item { label } }')).toEqual({ item: { label: 'acme-7' } });
    expect(gateway.called).toEqual(['items', 'bridge', 'labels']);
  });

  it('requires fields with arguments, apart from the client’s own', async () => {
    const price = 'price(currency: String!): Int';
    const gateway = gatewayOf({
      items,
      prices: stock(`type Item @key(fields: "id") { id: ID!  ${price} }`, () => ({
        price: ({ currency }: any) => (currency === 'EUR' ? 10 : 12),
      })),
      tax: stock(
        `type Item @key(fields: "id") {
          id: ID!  ${price} @external  tax: Int @requires(fields: "price(currency: \\"EUR\\")") }`,
        ({ price }) => ({ tax: price / 5 }),
      ),
    });
    expect(await gateway.data('{ item { price(currency: "USD") tax } }')).toEqual({
      item: { price: 12, tax: 2 },
    });
  });

  it('requires fields through fragments', async () => {
    const types =
      'union Pack = Box | Bag  type Box @shareable { side: Int }  type Bag @shareable { litres: Int }';
    const gateway = gatewayOf({
      items,
      packs: stock(`type Item @key(fields: "id") { id: ID!  pack: Pack }  ${types}`, () => ({
        pack: { __typename: 'Box', side: 2 },
      })),
      volumes: stock(
        `type Item @key(fields: "id") { id: ID!  pack: Pack @external
          volume: String @requires(fields: "pack { ... on Box { side } ... on Bag { litres } }") }  ${types}`,
        ({ pack }) => ({ volume: `${pack.__typename} of ${pack.side ** 3}` }),
      ),
    });
    expect(await gateway.data('{ item { volume } }')).toEqual({ item: { volume: 'Box of 8' } });
  });

  it('saves a call with @provides', async () => {
    const gateway = gatewayOf({
      items,
      offers: {
        sdl: federation2(`type Query { offer: Item @provides(fields: "name") }
          type Item @key(fields: "id", resolvable: false) { id: ID!  name: String @external }`),
        root: { offer: item },
      },
    });
    expect(await gateway.data('{ offer { name } }')).toEqual({ offer: { name: 'Lamp' } });
    expect(gateway.called).toEqual(['offers']);
  });

  it('keeps an inaccessible key out of the schema and still joins by it', async () => {
    const sdl = 'type Item @key(fields: "id") { id: ID! @inaccessible  stock: Int }';
    const gateway = gatewayOf({ items, stock: stock(sdl, ({ id }) => ({ stock: Number(id) })) });
    expect(gateway.fieldsOf('Item')).toEqual(['name', 'stock', 'weight']);
    expect(await gateway.data('{ item { stock } }')).toEqual({ item: { stock: 1 } });
  });

  it('adds the fields of an interface object to every implementation', async () => {
    const book = { __typename: 'Book', id: '1', pages: 90 };
    const gateway = gatewayOf({
      media: {
        sdl: federation2(`type Query { book: Book }  interface Media @key(fields: "id") { id: ID! }
          type Book implements Media @key(fields: "id") { id: ID!  pages: Int }`),
        root: { book },
        entities: { Book: () => book },
      },
      ratings: {
        sdl: federation2('type Media @key(fields: "id") @interfaceObject { id: ID!  stars: Int }'),
        entities: { Media: () => ({ stars: 5 }) },
      },
    });
    expect(await gateway.data('{ book { __typename stars } }')).toEqual({
      book: { __typename: 'Book', stars: 5 },
    });
  });

  it('carries @tag and composed directives into the supergraph', () => {
    const { supergraph } = gatewayOf({
      a: federation2(`extend schema @link(url: "https://example.com/cache/v1.0", import: ["@cached"])
          @composeDirective(name: "@cached")
        directive @cached(seconds: Int) on FIELD_DEFINITION
        type Query { a: Int @cached(seconds: 5) @tag(name: "beta") }`),
    });
    expect(printSupergraph(supergraph)).toContain('@cached(seconds: 5)');
    expect(printSupergraph(supergraph)).toContain('@tag(name: "beta")');
  });

  it.each([
    [
      'a key object without fields',
      '@key(fields: "box") { box: Box }  type Box { side: Int }',
      'box',
    ],
    [
      'a requirement with an unknown argument',
      '@key(fields: "id") { id: ID!  weight: Int @external  tax: Int @requires(fields: "weight(unit: 1)") }',
      'unit',
    ],
  ])('refuses %s', (_, definition, element) => {
    expectRefusal({ items, stock: federation2(`type Item ${definition}`) }, 'stock', element);
  });

  it('refuses a security feature that it does not enforce', () => {
    const sdl = federation2(`
      extend schema @link(url: "https://example.com/guard/v1.0", import: ["@guard"], for: SECURITY)
      directive @guard on FIELD_DEFINITION
      type Query { secret: Int @guard }`);
    expectRefusal({ vault: sdl }, 'vault', 'guard');
  });

  it('enforces an access directive under its namespaced name', async () => {
    const sdl = federation2('type Query { secret: Int @federation__authenticated }');
    const gateway = gatewayOf({ vault: { sdl, root: { secret: 1 } } });
    expect((await gateway.execute({ query: '{ secret }' })).data).toEqual({ secret: null });
    expect(gateway.called).toEqual([]);
  });
});

describe('@override', () => {
  const moving = (label: string) =>
    gatewayOf({
      items,
      scales: stock(
        `type Item @key(fields: "id") { id: ID!  weight: Int @override(from: "items"${label}) }`,
        () => ({ weight: 4 }),
      ),
    });
  const weightFrom = async (gateway: ReturnType<typeof moving>, planning = {}) =>
    (await gateway.data('{ item { weight } }', { planning })).item.weight;

  it.each([
    ['', 4],
    [', label: "percent(100)"', 4],
    [', label: "percent(0)"', 3],
  ])('with "%s" takes the weight %i', async (label, weight) => {
    expect(await weightFrom(moving(label))).toBe(weight);
  });

  it('splits requests by percentage', async () => {
    const gateway = moving(', label: "percent(50)"');
    const weights = new Set();
    for (let count = 0; count < 60; count++) weights.add(await weightFrom(gateway));
    expect(weights).toEqual(new Set([3, 4]));
  });

  it('moves a field for the requests that carry its label', async () => {
    const gateway = moving(', label: "new-scales"');
    expect(await weightFrom(gateway)).toBe(3);
    expect(await weightFrom(gateway, { overrideLabels: new Set(['new-scales']) })).toBe(4);
  });
});
