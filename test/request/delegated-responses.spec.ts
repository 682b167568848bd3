import { afterAll, beforeAll, beforeEach, expect, it } from '@jest/globals';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

const UNKNOWN_NAMES = `
  scalar Uuid
  directive @authorize(policy: String) repeatable on FIELD_DEFINITION
  directive @skip(if: Boolean!) on FIELD | FRAGMENT_SPREAD | INLINE_FRAGMENT`;

const EXTENSIONS = `
  extend type Order {
    ships: [Ship] @delegate(schema: "b", path: "ships(where: {id: {eq: $fields:shipId}}, tag: \\"é.b\\", min: 1.5)")
    ship: Ship @delegate(schema: "b", path: "ship(id: $fields:shipId)")
  }
  extend type Query {
    myShip: Ship @delegate(schema: "b", path: "ship(id: $contextData:shipId)")
  }`;

let a: TestSubgraph, b: TestSubgraph, gateway: AppGateway;
beforeAll(async () => {
  a = await startSubgraph({
    name: 'a',
    sdl: `${UNKNOWN_NAMES}
      type Query { orders: [Order]  user: User  token(like: Uuid): Uuid @authorize @authorize(policy: "x") }
      type Order { shipId: Int }
      type User { name: String }`,
    resolvers: {
      Query: {
        orders: () => [{ shipId: 1 }, { shipId: null }, { shipId: 3 }],
        user: () => ({ name: 'Ada' }),
        token: (_: unknown, { like }: any) => like,
      },
    },
  });
  b = await startSubgraph({
    name: 'b',
    sdl: `${UNKNOWN_NAMES}
      type Query {
        ships(where: Where, tag: String, min: Float): [Ship]
        ship(id: Int!): Ship
        boss: User @authorize
      }
      input Where { id: Comparison }
      input Comparison { eq: Int }
      type Ship { name: String }
      type User { rank: Int  badge: Uuid  deputy: User }`,
    resolvers: {
      Query: {
        ships: (_: unknown, { where, tag, min }: any) => [{ name: `${where.id.eq} ${tag} ${min}` }],
        ship: (_: unknown, { id }: any) => ({ name: `ship ${id}` }),
        boss: () => ({ rank: 1, badge: 'b-1', deputy: { rank: 2 } }),
      },
    },
  });
  gateway = await startGateway({
    subgraphs: [a, b],
    files: { 'gateway.extensions.graphql': EXTENSIONS },
    settings: {
      SchemaExtensionFiles: ['gateway.extensions.graphql'],
      ContextData: { shipId: { Header: 'x-ship' } },
    },
  });
});
beforeEach(() => b.reset());
afterAll(async () => {
  await gateway?.close();
  await Promise.all([a.close(), b.close()]);
});

it('passes unknown scalars through, and tolerates repeated directive definitions', async () => {
  const result = await gateway.query('{ token(like: "a-1") boss { badge rank @skip(if: true) } }');
  expect(result).toEqual({ data: { token: 'a-1', boss: { badge: 'b-1' } } });
});

it("makes a subgraph's references follow its type when a collision renames it", async () => {
  const result = await gateway.query(
    '{ user { __typename name } boss { __typename ... on b_User { deputy { __typename rank } } } }',
  );
  expect(result.data).toEqual({
    user: { __typename: 'User', name: 'Ada' },
    boss: { __typename: 'b_User', deputy: { __typename: 'b_User', rank: 2 } },
  });
});

it('fills a variable deep in a delegated argument, and keeps dots and accents in literals', async () => {
  const { data } = await gateway.query('{ orders { ships { name } } }');
  expect([data.orders[0], data.orders[2]]).toEqual([
    { ships: [{ name: '1 é.b 1.5' }] },
    { ships: [{ name: '3 é.b 1.5' }] },
  ]);
});

it('gives null for a null required input, and serves its siblings in one call', async () => {
  const orders = [{ ship: { name: 'ship 1' } }, { ship: null }, { ship: { name: 'ship 3' } }];
  expect(await gateway.query('{ orders { ship { name } } }')).toEqual({ data: { orders } });
  expect(b.requests).toHaveLength(1);
  expect(b.requests[0].text).not.toContain('null');
});

it('delegates with a ContextData header, and forwards no header', async () => {
  const result = await gateway.query('{ myShip { name } }', {}, { 'x-ship': '42' });
  expect(result).toEqual({ data: { myShip: { name: 'ship 42' } } });
  expect(b.requests[0].headers['x-ship']).toBeUndefined();
});
