import { composeServices } from '@apollo/composition';
import { describe, expect, it } from '@jest/globals';
import { parse } from 'graphql';
import { printSupergraph } from '../../../supergraph/src/index.js';
import { loadSupergraph } from '../index.js';
import { supergraphOf } from '../../../../test/support/engine.js';
import {
  ExampleGateway,
  federation2,
  gatewayOf,
  refusalOf,
} from '../../../../test/support/example-graph.js';

const link = (sdl: string) => federation2(sdl).replace('v2.7', 'v2.9');
const item = (id: string) => ({ id, price: ({ currency }: any) => `${id} in ${currency}` });
const lamp = item('lamp');
const shops = (guard = '', more = '') => ({
  shops: {
    sdl: link(`type Query { shops: [Shop] }
      type Shop @key(fields: "id") { id: ID!  currency: String ${guard} }`),
    root: { shops: ['EUR', 'GBP', 'EUR'].map((currency, id) => ({ id, currency })) },
    entities: { Shop: ({ id }: any) => ({ currency: id === '9' ? 'CHF' : 'none' }) },
  },
  items: {
    sdl: link(`${more}
      type Shop @key(fields: "id") @context(name: "shop") {
        id: ID!  currency: String @external  items: [Item]  branch: Shop }
      type Item @key(fields: "id") {
        id: ID!  price(currency: String @fromContext(field: "$shop { currency }")): String }`),
    entities: {
      Shop: () => ({ items: [lamp, item('desk')], branch: { id: '9', items: [lamp] } }),
      Item: ({ id }: any) => item(id),
    },
  },
});
const pricesIn = (currency: string) => ({
  items: [{ price: `lamp in ${currency}` }, { price: `desk in ${currency}` }],
});
const fromFile = (text: string) =>
  new ExampleGateway(supergraphOf(loadSupergraph({ name: 'file', text })), shops());
const apollosFile = () =>
  composeServices(
    Object.entries(shops()).map(([name, { sdl }]) => ({
      name,
      url: `http://${name}.test`,
      typeDefs: parse(sdl),
    })),
  ).supergraphSdl!;

describe.each([
  ['subgraphs', () => gatewayOf(shops())],
  ['our supergraph file', () => fromFile(printSupergraph(gatewayOf(shops()).supergraph))],
  ["Apollo's supergraph file", () => fromFile(apollosFile())],
])('@fromContext, from %s', (_source, open) => {
  it('fills the argument from each ancestor, with one call for each value', async () => {
    const gateway = open();
    expect(await gateway.data('{ shops { items { price } } }')).toEqual({
      shops: ['EUR', 'GBP', 'EUR'].map(pricesIn),
    });
    expect(gateway.calls.at(-1)!.query.match(/_entities/g)).toHaveLength(2);
    expect((gateway.supergraph.schema.getType('Item') as any).getFields().price.args).toEqual([]);
  });

  it('takes the nearest ancestor, and fetches its value if need be', async () => {
    const { shops: all } = await open().data('{ shops { branch { items { price } } } }');
    expect(all[1]).toEqual({ branch: { items: [{ price: 'lamp in CHF' }] } });
  });
});

describe('a @fromContext field below a lookup in its own subgraph', () => {
  it('goes with that lookup', async () => {
    const gateway = gatewayOf(shops());
    await gateway.data('{ shops { items { price } } }');
    expect(gateway.calls.map(({ subgraph }) => subgraph)).toEqual(['shops', 'items']);
  });

  it('alone fails with its input, and is not resolved without it', async () => {
    const examples = shops();
    Object.assign(examples.shops.root.shops[1], { currency: new Error('No currency') });
    const gateway = gatewayOf(examples);
    const { data, errors } = await gateway.execute({ query: '{ shops { items { id price } } }' });
    expect((data as any).shops.slice(0, 2).map(({ items }: any) => items[0])).toEqual([
      { id: 'lamp', price: 'lamp in EUR' },
      { id: 'lamp', price: null },
    ]);
    expect(errors).toMatchObject(
      [0, 1].map((at) => ({ message: 'No currency', path: ['shops', 1, 'items', at, 'price'] })),
    );
    expect(Object.values(gateway.calls[1].variables)).toContain(false);
  });
});

it('keeps apart an object that two ancestors share', async () => {
  const gateway = gatewayOf({
    a: {
      sdl: link(`type Query { places: [Place] }  union Place @context(name: "place") = Inn | Bar
        type Inn { stars: Int  owner: Owner }  type Bar { taps: Int  owner: Owner }
        type Owner @key(fields: "id") { id: ID! }
        type Dog @key(fields: "id") { id: ID!
          rank(of: Int @fromContext(field: "$place ... on Inn { stars } ... on Bar { taps }")): Int }`),
      root: {
        places: [
          { __typename: 'Inn', stars: 3, owner: { id: '1' } },
          { __typename: 'Inn', stars: 4, owner: { id: '1' } },
          { __typename: 'Bar', taps: 12, owner: { id: '1' } },
        ],
      },
      entities: { Dog: () => ({ rank: ({ of }: any) => of }) },
    },
    b: {
      sdl: link(
        'type Owner @key(fields: "id") { id: ID!  dog: Dog }  type Dog @key(fields: "id") { id: ID! }',
      ),
      entities: { Owner: () => ({ dog: { id: 'rex' } }) },
    },
  });
  const { places } = await gateway.data(
    '{ places { ... on Inn { ...I } ... on Bar { owner { ...O } } } } fragment I on Inn { owner { ...O } } fragment O on Owner { dog { rank } }',
  );
  expect(places.map(({ owner }: any) => owner.dog.rank)).toEqual([3, 4, 12]);
});

it('guards the field as its input is guarded', async () => {
  const { errors } = await gatewayOf(shops('@authenticated')).execute({
    query: '{ shops { items { price } } }',
  });
  expect(errors![0].extensions.code).toBe('UNAUTHENTICATED');
});

it('refuses a way to the field with no context above it', () => {
  expect(refusalOf(shops('', 'type Query { item: Item }'))).toMatchObject([
    { code: 'SATISFIABILITY_ERROR', message: expect.stringContaining('Query.item') },
  ]);
});

it.each([
  ['$store { currency }', 'No type has @context(name: "store")'],
  ['{ currency }', 'does not begin with a context'],
  ['$shop { id currency }', 'several fields'],
  ['$shop { money }', 'no field "money"'],
])('refuses %s', (selection, cause) => {
  const examples = shops();
  examples.items.sdl = examples.items.sdl.replace('$shop { currency }', () => selection);
  expect(refusalOf(examples)[0].message).toContain(cause);
});

it('stamps a supergraph file that the first release would get wrong with another format', () => {
  expect(printSupergraph(gatewayOf(shops()).supergraph)).toContain('format: 2');
  expect(printSupergraph(gatewayOf({ a: 'type Query { a: Int }' }).supergraph)).toContain(
    'format: 1',
  );
});
