import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { federation2 } from '../support/example-graph.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

const settingsOf = (partner: object) => ({ Visibility: { Contracts: { partner } } });
let subgraphs: TestSubgraph[];
let gateway: AppGateway;

beforeAll(async () => {
  subgraphs = await Promise.all([
    startSubgraph({
      name: 'items',
      sdl: federation2(`type Query { item(draft: Boolean @tag(name: "beta")): Item @tag(name: "public")  audit: Int }
        type Item @key(fields: "id") { id: ID!  name: String @tag(name: "public") }`),
      resolvers: { Query: { item: () => ({ id: '1', name: 'lamp' }), audit: () => 1 } },
    }),
    startSubgraph({
      name: 'stock',
      sdl: federation2(`type Item @key(fields: "id") { id: ID!  stock: Stock @tag(name: "public") }
        type Stock @tag(name: "public") { count: Int  forecast: Int @tag(name: "beta") }`),
      resolvers: { Item: { stock: () => ({ count: 3, forecast: 4 }) } },
    }),
    startSubgraph({
      name: 'plain',
      sdl: `directive @tag(name: String!) repeatable on FIELD_DEFINITION
        type Query { next: Int @tag(name: "public") @tag(name: "beta") }`,
    }),
  ]);
  gateway = await startGateway({
    subgraphs,
    settings: settingsOf({ Include: ['public'], Exclude: ['beta'] }),
    options: { profile: ({ headers }: any) => headers['x-profile'] },
  });
});
afterAll(() => gateway.close().finally(() => Promise.all(subgraphs.map((one) => one.close()))));

const asPartner = (query: string) => gateway.query(query, undefined, { 'x-profile': 'partner' });

it('serves what is included, joined by a key that is not', async () => {
  expect(await asPartner('{ item { name stock { count } } }')).toEqual({
    data: { item: { name: 'lamp', stock: { count: 3 } } },
  });
});

it.each([
  '{ audit }',
  '{ next }',
  '{ item { id } }',
  '{ item(draft: true) { name } }',
  '{ item { stock { forecast } } }',
])('refuses %s to that profile alone', async (query) => {
  expect((await asPartner(query)).errors[0].extensions.code).toBe('GRAPHQL_VALIDATION_FAILED');
  expect((await gateway.query(query)).errors).toBeUndefined();
});

it('follows an edit, and warns of a tag that nothing has', async () => {
  gateway.writeSettings(settingsOf({ Exclude: ['betta'] }));
  await eventually(async () =>
    expect(await asPartner('{ audit }')).toEqual({ data: { audit: 1 } }),
  );
  expect(gateway.log()).toContain('TAG_UNUSED');
});
