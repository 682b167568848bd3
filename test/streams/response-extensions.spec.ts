import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import { federation2 } from '../support/example-graph.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { connect } from './clients.js';
import { DEFER_ACCEPTS, partsOf } from './parts.js';

const ITEMS = federation2(`
  type Query { item: Item }
  type Subscription { sold: Item }
  type Item @key(fields: "id") { id: ID! }`);
const STOCK = federation2('type Item @key(fields: "id") { id: ID!  stock: Int }');
const PRIVATE = { apolloCacheTags: ['a'], apolloEntityCacheTags: [['b']], ftv1: 'trace' };
const QUERY = '{ item { stock } }';

let items: TestSubgraph, stock: TestSubgraph;
let gateway: AppGateway;

function addExtensions(subgraph: TestSubgraph, extensions: unknown) {
  subgraph.respondWith(async (res, _request, resolve) => {
    res.setHeader('content-type', 'application/json');
    res.end(JSON.stringify({ ...((await resolve()) as object), extensions }));
  });
}

async function start(ResponseExtensions?: object) {
  addExtensions(items, { cost: 1, from: 'items', ...PRIVATE });
  addExtensions(stock, { cost: 2, Warning: { low: true }, ...PRIVATE });
  const subgraphs = [{ ...items, settings: { SubscriptionProtocol: 'sse' } }, stock];
  gateway = await startGateway({ subgraphs, settings: { ResponseExtensions } });
}

beforeAll(async () => {
  items = await startSubgraph({
    name: 'items',
    sdl: ITEMS,
    resolvers: { Query: { item: () => ({ id: 1 }) } },
  });
  stock = await startSubgraph({
    name: 'stock',
    sdl: STOCK,
    resolvers: { Item: { stock: () => 3 } },
  });
});
afterEach(() => gateway.close());
afterAll(() => Promise.all([items.close(), stock.close()]));

it.each([
  [undefined, undefined],
  [{ PassBack: ['*'] }, { cost: 2, from: 'items', Warning: { low: true } }],
  [
    { PassBack: ['*', '!Warning'], Merge: 'first' },
    { cost: 1, from: 'items' },
  ],
  [
    { PassBack: ['cost', 'from', 'warning'], Merge: 'list' },
    { cost: [1, 2], from: ['items'] },
  ],
  [{ PassBack: Object.keys(PRIVATE) }, undefined],
])('under %j, the client gets %j', async (rule, extensions) => {
  await start(rule);
  expect(await gateway.query(QUERY)).toEqual({ data: { item: { stock: 3 } }, extensions });
});

it('takes odd keys as text, and leaves out what is malformed or too deep', async () => {
  await start({ PassBack: ['*'] });
  const deep = '['.repeat(200) + ']'.repeat(200);
  addExtensions(items, JSON.parse(`{"__proto__":{"a":1},"deep":${deep}}`));
  addExtensions(stock, ['no', 'object']);
  expect((await gateway.post({ query: QUERY })).text).toBe(
    '{"data":{"item":{"stock":3}},"extensions":{"__proto__":{"a":1}}}',
  );
});

it('gives each part of a deferred response what has come since the last', async () => {
  await start({ PassBack: ['cost'] });
  const query = '{ item { id ... @defer { stock } } }';
  const { text } = await gateway.post({ query }, { accept: DEFER_ACCEPTS['20220824'] });
  expect(partsOf(text).map((part) => part.extensions)).toEqual([{ cost: 1 }, { cost: 2 }]);
});

it('gives each event of a subscription its own, and those of its lookups', async () => {
  await start({ PassBack: ['*', '!Warning'], Merge: 'list' });
  const eventOf = (cost: number) => {
    const event = {
      data: { sold: { __typename: 'Item', id: cost } },
      extensions: { cost, ...PRIVATE },
    };
    return `data: ${JSON.stringify(event)}\n\n`;
  };
  items.answerRaw(`${eventOf(10)}${eventOf(20)}event: complete\n\n`, 200, {
    'content-type': 'text/event-stream',
  });
  const { results } = await connect('multipart', gateway.url)
    .subscribe('subscription { sold { stock } }')
    .ended();
  expect(results.map((result) => result.extensions)).toEqual([
    { cost: [10, 2] },
    { cost: [20, 2] },
  ]);
});
