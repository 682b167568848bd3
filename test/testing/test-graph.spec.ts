import { afterEach, expect, it } from '@jest/globals';
import { ApolloDriver, ApolloFederationDriver } from '@nestjs/apollo';
import { Inject, type Provider } from '@nestjs/common';
import { GraphQLModule, Resolver } from '@nestjs/graphql';
import { Test } from '@nestjs/testing';
import { Keys, Lookup, SubgraphModule } from 'nest-federation/subgraph';
import { createTestGraph, type TestGraph } from 'nest-federation/testing';
import { unusedPort } from '../support/ports.js';

let graph: TestGraph | undefined;
afterEach(() => graph?.close());

const redisThatIsDown = `redis://127.0.0.1:${await unusedPort()}`;

function service(schemaName: string, graphql: object, providers: Provider[] = []) {
  const federations = [{ federationName: 'Shop', schemaName }];
  return {
    module: class Service {},
    imports: [
      GraphQLModule.forRoot({ driver: ApolloDriver, ...graphql }),
      SubgraphModule.forRoot({ configFile: false, redis: redisThatIsDown, federations }),
    ],
    providers,
  };
}

@Resolver()
class StockResolver {
  constructor(@Inject('stock') private readonly stock: number) {}

  @Lookup()
  stockByIds(@Keys() ids: string[]) {
    return ids.map((id) => ({ id, stock: this.stock }));
  }
}

const federation2 = (sdl: string) =>
  `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"]) ${sdl}`;

const STOCK_SDL =
  'type Query { stockByIds(keys: [ID!]!): [Item]! } type Item { id: ID!, stock: Int }';
const stock = (graphql: object = { typeDefs: STOCK_SDL }) =>
  service('stock', graphql, [StockResolver, { provide: 'stock', useValue: 3 }]);
const catalog = service('catalog', {
  path: '/api',
  typeDefs: 'type Query { item(id: ID!): Item } type Item { id: ID! }',
  resolvers: { Query: { item: (_: unknown, { id }: any) => ({ id }) } },
});

it('composes services whatever their Redis and path, with providers replaced', async () => {
  const mocked = Test.createTestingModule({ imports: [stock()] })
    .overrideProvider('stock')
    .useValue(9);
  graph = await createTestGraph({ federationName: 'Shop', services: [catalog, mocked] });
  expect(Object.keys(graph.schema.getQueryType()!.getFields())).toEqual(['item']);
  const answer = await graph.query('query ($id: ID!) { item(id: $id) { id stock } }', {
    variables: { id: 1 },
  });
  expect(answer).toStrictEqual({ data: { item: { id: '1', stock: 9 } } });
});

it.each([
  ['ApolloDriver', { typeDefs: STOCK_SDL }],
  ['Federation 1', { driver: ApolloFederationDriver, typeDefs: STOCK_SDL }],
  ['Federation 2', { driver: ApolloFederationDriver, typeDefs: federation2(STOCK_SDL) }],
])('joins a @Lookup() on %s with an Apollo subgraph, both ways', async (_name, graphql) => {
  const names = service('names', {
    driver: ApolloFederationDriver,
    typeDefs: federation2(
      'type Query { first: Item } type Item @key(fields: "id") { id: ID!, name: String }',
    ),
    resolvers: {
      Query: { first: () => ({ id: 1, name: 'first' }) },
      Item: { __resolveReference: ({ id }: any) => ({ name: `item ${id}` }) },
    },
  });
  graph = await createTestGraph({
    federationName: 'Shop',
    services: [catalog, names, stock(graphql)],
  });
  expect(await graph.query('{ first { stock } item(id: 2) { name stock } }')).toEqual({
    data: { first: { stock: 3 }, item: { name: 'item 2', stock: 3 } },
  });
});

it('rejects with the diagnostics if the services do not compose', async () => {
  const other = service('other', {
    typeDefs: 'type Query { a: Item } type Item { id: ID!, stock: String }',
  });
  await expect(
    createTestGraph({ federationName: 'Shop', services: [other, stock()] }),
  ).rejects.toThrow(/Item\.stock/);
});

it('names a service that does not publish to the federation', async () => {
  await expect(createTestGraph({ federationName: 'Shp', services: [stock()] })).rejects.toThrow(
    '"stock" publishes to Shop, not to Shp. Did you mean "Shop"?',
  );
});
