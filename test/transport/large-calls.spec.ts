import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

const COUNT = 2500;
const ids = Array.from({ length: COUNT }, (_, index) => `item-number-é-${index}`);

let items: TestSubgraph, stock: TestSubgraph, prices: TestSubgraph;
let gateway: AppGateway;

beforeAll(async () => {
  items = await startSubgraph({
    name: 'items',
    sdl: 'type Query { items: [Item] }  type Item @key(fields: "id") { id: ID! }',
    resolvers: { Query: { items: () => ids.map((id) => ({ id })) } },
  });
  stock = await startSubgraph({
    name: 'stock',
    sdl: 'extend type Item @key(fields: "id") { id: ID! @external  shelf(note: String): String }',
    resolvers: { Item: { shelf: ({ id }) => id } },
  });
  prices = await startSubgraph({
    name: 'prices',
    sdl: `directive @stitch(key: String!) repeatable on FIELD_DEFINITION
      type Query { priced(id: ID!): Item @stitch(key: "id") }  type Item { id: ID!  tag: String }`,
    resolvers: { Query: { priced: (_root, { id }) => ({ id, tag: id }) } },
  });
  gateway = await startGateway({
    subgraphs: [items, stock, prices],
    settings: { Limits: { MaxSubgraphCalls: 2 } },
  });
});
afterEach(() => [stock, prices].forEach((subgraph) => subgraph.reset()));
afterAll(() => gateway.close().finally(() => [items, stock, prices].map((one) => one.close())));

function limitBody(subgraph: TestSubgraph, maxBytes: number, refusal = 'Too large') {
  const seen = { refused: 0, inFlight: 0, mostInFlight: 0 };
  subgraph.respondWith(async (res, { text }, resolve) => {
    if (Buffer.byteLength(text) > maxBytes) {
      seen.refused++;
      return res.writeHead(413).end(refusal);
    }
    seen.mostInFlight = Math.max(seen.mostInFlight, ++seen.inFlight);
    await new Promise((next) => setTimeout(next, 2));
    const body = JSON.stringify(await resolve());
    seen.inFlight--;
    res.setHeader('content-type', 'application/json').end(body);
  });
  return seen;
}

async function expectAll(field: string, name: string) {
  const { body } = await gateway.post({ query: `query ${name} { items { value: ${field} } }` });
  expect(body).toEqual({ data: { items: ids.map((value) => ({ value })) } });
}

describe.each([
  ['a list of keys', 'shelf', () => stock],
  ['a call for each object', 'tag', () => prices],
])('%s', (_kind, field, subgraph) => {
  it('stays under 100 kB, and counts as one call', async () => {
    const seen = limitBody(subgraph(), 100 * 1024);
    await expectAll(field, 'Default');
    expect(seen.refused).toBe(0);
    expect(subgraph().requests.length).toBeGreaterThan(1);
    expect(subgraph().requests.length).toBeLessThan(10);
  });

  it('finds a lower limit from 413s, and remembers it', async () => {
    const seen = limitBody(subgraph(), 10_000, '{"errors":[{"message":"Too large"}]}');
    await expectAll(field, 'Lower');
    expect(seen.mostInFlight).toBeLessThanOrEqual(8);
    expect(seen.refused).toBeGreaterThan(0);
    seen.refused = 0;
    await expectAll(field, 'Lower');
    expect(seen.refused).toBe(0);
  });

  it('gives up on a service that refuses everything', async () => {
    const seen = limitBody(subgraph(), 0);
    const { body } = await gateway.post({ query: `query Refused { items { ${field} } }` });
    expect(body.errors[0].extensions.code).toBe('SUBGRAPH_HTTP_ERROR');
    expect(seen.refused).toBeLessThan(100);
    expect(gateway.log()).toContain('MaxRequestBytes');
  });
});

it('does not split for a large variable, which every piece would repeat', async () => {
  const { body } = await gateway.post({
    query: 'query ($note: String) { items { shelf(note: $note) } }',
    variables: { note: 'x'.repeat(95_000) },
  });
  expect(body.errors).toBeUndefined();
  expect(stock.requests).toHaveLength(1);
});
