import { afterEach, beforeEach } from '@jest/globals';
import { closeAfterEach } from '../graph/support.js';
import { startGateway, type AppSetup } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';

/** Two Federation subgraphs: `a` has the items, and `b` adds their stock. */
export async function startShop() {
  const a = await startSubgraph({
    name: 'a',
    sdl: `scalar Long
      type Query { item: Item  whoami: String  echo(n: Long): Long }
      type Mutation { make: Item }
      type Item @key(fields: "id") { id: ID!  name: String }`,
    resolvers: {
      Query: {
        item: () => ({ id: '7', name: 'lamp' }),
        whoami: (_root, _args, { headers }) => headers['x-user'],
      },
      Mutation: { make: () => ({ id: '8', name: 'desk' }) },
    },
  });
  const b = await startSubgraph({
    name: 'b',
    sdl: 'extend type Item @key(fields: "id") { id: ID! @external  stock: Int }',
    resolvers: { Item: { stock: () => 3 } },
  });
  return {
    a,
    b,
    reset: () => [a, b].forEach((subgraph) => subgraph.reset()),
    close: () => Promise.all([a.close(), b.close()]),
  };
}

export type Shop = Awaited<ReturnType<typeof startShop>>;

/** A shop for each test, and gateways in front of it that go when the test ends. */
export function shopPerTest() {
  const use = closeAfterEach();
  const shop = {} as Shop;
  beforeEach(async () => void Object.assign(shop, await startShop()));
  afterEach(() => shop.close());
  const start = (settings: AppSetup['settings'] = {}, setup: AppSetup = {}) =>
    use(startGateway({ subgraphs: [shop.a, shop.b], settings, ...setup }));
  return { shop, start, use };
}

/** Has the subgraph keep its responses back until the result is called. */
export function holdResponses(subgraph: Shop['a']): () => void {
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  subgraph.respondWith(async (res, _request, resolve) => {
    await released;
    res.end(JSON.stringify(await resolve()));
  });
  return release;
}

export const ITEM = '{ item { name stock } }';
export const WHOLE_ITEM = { data: { item: { name: 'lamp', stock: 3 } } };

/** Has the subgraph respond as usual, with these headers. */
export function answerWith(subgraph: Shop['a'], headers: Record<string, string | string[]>) {
  subgraph.respondWith(async (res, _request, resolve) => {
    const body = JSON.stringify(await resolve());
    res.writeHead(200, { 'content-type': 'application/json', ...headers }).end(body);
  });
}

export const codesOf = (result: any) => result.errors?.map((error: any) => error.extensions.code);
