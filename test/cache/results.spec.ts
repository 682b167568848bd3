import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { AdminServer } from '../../libs/gateway/src/admin/index.js';
import { GatewayPlugin, type SubgraphCall } from '../../libs/gateway/src/index.js';
import { eventually } from '../support/eventually.js';
import type { AppGateway } from '../support/gateway.js';
import {
  CallWrapper,
  entity,
  gate,
  invalidate,
  shelf,
  Shop,
  tag,
  type,
  wholeStock,
} from './shop.js';

const shop = new Shop();
beforeAll(() => shop.start());
afterAll(() => shop.close());
beforeEach(() => shop.reset());

const versions = ({ data }: any) => data.shelf.map((item: any) => item.version);

describe.each([false, true])('the cache in memory, with a plugin %s', (hasPlugin) => {
  let gateway: AppGateway;
  beforeAll(async () => {
    const SubgraphCalls = { CircuitBreaker: { Failures: 0 }, Deduplicate: hasPlugin };
    gateway = await shop.gateway({ SubgraphCalls }, { providers: hasPlugin ? [CallWrapper] : [] });
  });
  afterAll(() => shop.closeGateways());
  beforeEach(() => invalidate(gateway, [wholeStock]));

  /** Whether the second of two equal queries is served without a call. */
  async function isCached(query = shelf([1]), headers = {}) {
    const first = await gateway.query(query, undefined, headers);
    shop.asked();
    expect(await gateway.query(query, undefined, headers)).toEqual(first);
    return shop.asked().length === 0;
  }

  it('serves a root query again, whatever its name and aliases', async () => {
    await gateway.query('query A { item(id: 1) { version } }');
    const again = await gateway.query('query B { it: item(id: 1) { v: version } }');
    expect(again).toEqual({ data: { it: { v: 0 } } });
    await gateway.query('{ item(id: 2) { version } }');
    expect(shop.asked()).toEqual(['root', 'root']);
  });

  it('fetches only the missing entities, and keeps their order', async () => {
    [1, 2, 3, 4].forEach((id) => shop.versions.set(`item ${id}`, id * 10));
    await gateway.query(shelf([2, 4]));
    expect(versions(await gateway.query(shelf([1, 2, 3, 4, 2])))).toEqual([10, 20, 30, 40, 20]);
    expect(versions(await gateway.query(shelf([4, 3])))).toEqual([40, 30]);
    expect(shop.asked()).toEqual(['2,4', '1,3']);
  });

  it("reports a miss's error at its own place, and does not keep it", async () => {
    await gateway.query(shelf([1]));
    shop.failingIds = ['3'];
    const response = await gateway.query(shelf([1, 2, 3]));
    expect(versions(response)).toEqual([0, 0, null]);
    expect(response.errors).toMatchObject([{ path: ['shelf', 2, 'version'] }]);
    await gateway.query(shelf([1, 2, 3]));
    expect(shop.asked()).toEqual(['1', '2,3', '3']);
  });

  it.each([
    ['down', 'SUBGRAPH_HTTP_ERROR'],
    ['{"errors":[{"message":"Too busy","extensions":{"code":"BUSY"}}]}', 'BUSY'],
  ])('keeps the hits when the call for the misses gets %s', async (body, code) => {
    await gateway.query(shelf([1]));
    shop.stock.answerRaw(body, 502);
    const response = await gateway.query(shelf([2, 1]));
    expect(versions(response)).toEqual([null, 0]);
    expect(response.errors).toMatchObject([
      { path: ['shelf', 0, 'version'], extensions: { code } },
    ]);
  });

  it.each<[Record<string, string>, boolean]>([
    [{ 'cache-control': 'public, s-maxage=600, max-age=0, unknown=1' }, true],
    [{ 'cache-control': 'no-store', 'gateway-cache-control': 'max-age=600' }, true],
    [{ 'cache-control': 'max-age=600', vary: 'x-tenant' }, true],
    [{}, false],
    [{ 'cache-control': 'public' }, false],
    [{ 'cache-control': 'max-age=600, s-maxage=0' }, false],
    [{ 'cache-control': 'max-age=600, no-cache' }, false],
    [{ 'cache-control': 'max-age=600, private' }, false],
    [{ 'cache-control': 'max-age=600', age: '600' }, false],
    [{ 'cache-control': 'max-age=600', 'set-cookie': 'session=1' }, false],
    [{ 'cache-control': 'max-age=600', vary: '*' }, false],
    [{ 'cache-control': 'max-age=600', vary: 'X-Request-Id' }, false],
  ])('given %j, caches: %s', async (headers, expected) => {
    shop.headers = headers;
    expect(await isCached()).toBe(expected);
  });

  it.each(['public', 'private'])('keeps callers apart when the response is %s', async (scope) => {
    shop.headers = { 'cache-control': `${scope}, max-age=600` };
    for (const authorization of ['ann', 'bob', 'ann', 'bob']) {
      const { data } = await gateway.query(shelf([1], 'seenBy'), undefined, { authorization });
      expect(data.shelf).toEqual([{ seenBy: authorization }]);
    }
    expect((await gateway.query(shelf([1], 'seenBy'))).data.shelf).toEqual([{ seenBy: 'nobody' }]);
    expect(shop.asked()).toHaveLength(3);
  });

  it("follows the request's no-cache and no-store", async () => {
    const read = async (wish: string) =>
      versions(await gateway.query(shelf([1]), undefined, { 'cache-control': wish }));
    expect(await read('no-store')).toEqual([0]);
    shop.write('item 1');
    expect(await read('')).toEqual([1]);
    shop.write('item 1');
    expect(await read('no-store')).toEqual([1]);
    expect(await read('no-cache')).toEqual([2]);
  });

  it('serves a batch that keeps coming from the entries of the moment', async () => {
    const read = async (headers = {}) =>
      versions(await gateway.query(shelf([1, 2, 3]), undefined, headers));
    for (let round = 0; round < 3; round++) expect(await read()).toEqual([0, 0, 0]);
    for (const id of [1, 2]) shop.write(`item ${id}`);
    await gateway.query(shelf([1]), undefined, { 'cache-control': 'no-cache' });
    for (let round = 0; round < 2; round++) expect(await read()).toEqual([1, 0, 0]);
    await invalidate(gateway, [entity('Item', { id: '2' })]);
    expect(await read()).toEqual([1, 1, 0]);
    await read({ authorization: 'ann' });
    expect(shop.asked()).toEqual(['1,2,3', '1', '2', '1,2,3']);
  });

  it('tells the client what is left of the lifetime', async () => {
    shop.headers = { 'cache-control': 'max-age=600', age: '100' };
    await gateway.query('{ motto }');
    const { headers } = await gateway.post({ query: '{ motto }' });
    expect(headers.get('cache-control')).toMatch(/^public, max-age=(500|4\d\d)$/);
    await gateway.query(shelf([1]));
    expect((await gateway.post({ query: shelf([1]) })).headers.get('cache-control')).toBe(
      'no-store',
    );
    expect(shop.asked()).toEqual(['root', '1']);
  });

  it("completes a mutation's result from the subgraph", async () => {
    await gateway.query(shelf([1]));
    for (const version of [1, 2]) {
      const response = await gateway.query('mutation { pick(id: 1) { version } }');
      expect(response).toEqual({ data: { pick: { version } } });
    }
  });

  describe('invalidation', () => {
    const QUERIES = {
      entity1: shelf([1]),
      entity2: shelf([2]),
      withMaker: shelf([3], 'maker { id version }'),
      listWithKeys: '{ items { id version } }',
      listWithoutKeys: '{ items(first: 1) { version } }',
      emptyList: '{ items(first: 0) { id } }',
      missing: '{ item(id: 9) { id } }',
      motto: '{ motto }',
    };
    const names = Object.keys(QUERIES);

    it.each<[object, string[]]>([
      [wholeStock, names],
      [{ kind: 'subgraph', subgraph: 'shelves' }, []],
      [type('Item'), names.filter((name) => name !== 'motto')],
      [type('Maker'), ['withMaker']],
      [type('Query'), names.slice(3)],
      [entity('Item', { id: 1 }), ['entity1', 'listWithKeys', 'listWithoutKeys', 'missing']],
      [entity('Item', { id: '3' }), ['withMaker', 'listWithoutKeys', 'missing']],
      [entity('Maker', { id: 1 }), ['withMaker']],
      [entity('Maker', { id: 0 }), []],
      [entity('Maker', { code: 'unknown key' }), ['withMaker']],
      [tag('item-2'), ['entity2', 'listWithKeys']],
      [tag('asked-9'), ['missing']],
      [tag('first-2'), ['listWithKeys']],
      [tag('other'), []],
    ])('%j drops %j', async (invalidation, dropped) => {
      shop.versions.set('item 9', -1);
      for (const query of Object.values(QUERIES)) await gateway.query(query);
      shop.asked();
      const { status, body } = await invalidate(gateway, [invalidation]);
      expect([status, body]).toEqual([202, { count: dropped.length }]);
      const fetched = [];
      for (const [name, query] of Object.entries(QUERIES)) {
        await gateway.query(query);
        if (shop.asked().length > 0) fetched.push(name);
      }
      expect(fetched).toEqual(dropped);
    });

    it.each([
      [[['a'], ['b']], '2'],
      [[['b']], '1,2'],
    ])('takes the tags %j from extensions, and shows them to no client', async (lists, asked) => {
      shop.beforeResponse = (body) =>
        (body.extensions = body.data._entities
          ? { apolloEntityCacheTags: lists }
          : { apolloCacheTags: ['b'] });
      expect((await gateway.query(shelf([1, 2]))).extensions).toBeUndefined();
      await gateway.query('{ motto }');
      await invalidate(gateway, [tag('b')]);
      await gateway.query(shelf([1, 2]));
      await gateway.query('{ motto }');
      expect(shop.asked().slice(2)).toEqual([asked, 'root']);
    });

    it('neither keeps nor shares what a call read before it', async () => {
      const { open, opened } = gate();
      const read = gate();
      shop.beforeResponse = () => (read.open(), opened);
      const early = gateway.query(shelf([1]));
      await read.opened;
      shop.beforeResponse = undefined;
      shop.write('item 1');
      await invalidate(gateway, [entity('Item', { id: 1 })]);
      expect(versions(await gateway.query(shelf([1])))).toEqual([1]);
      open();
      expect(versions(await early)).toEqual([0]);
      expect(versions(await gateway.query(shelf([1])))).toEqual([1]);
    });

    it.each([
      [{}],
      [[null]],
      [[{ kind: 'everything' }]],
      [[{ kind: 'subgraph' }]],
      [[{ kind: 'type', subgraph: 'stock' }]],
      [[type('no name')]],
      [[entity('Item', {})]],
      [[wholeStock, { kind: 'cache_tag', subgraphs: 'stock', cache_tag: 'a' }]],
    ])('refuses %j whole', async (body) => {
      await gateway.query('{ motto }');
      expect((await invalidate(gateway, body)).status).toBe(400);
      await gateway.query('{ motto }');
      expect(shop.asked()).toEqual(['root']);
    });

    it('needs the admin token', async () => {
      expect((await invalidate(gateway, [wholeStock], 'wrong')).status).toBe(401);
    });
  });

  describe('past the lifetime', () => {
    it('serves a crowd the stale value, and refreshes it once', async () => {
      shop.headers = { 'cache-control': 'max-age=0, stale-while-revalidate=600' };
      await gateway.query(shelf([1]));
      shop.write('item 1');
      shop.headers = { 'cache-control': 'max-age=600' };
      const { open, opened } = gate();
      shop.beforeResponse = () => opened;
      const crowd = await Promise.all(Array.from({ length: 8 }, () => gateway.query(shelf([1]))));
      expect(crowd.flatMap(versions)).toEqual(Array(8).fill(0));
      open();
      await eventually(async () => expect(versions(await gateway.query(shelf([1])))).toEqual([1]));
      expect(shop.asked()).toEqual(['1', '1']);
    });

    it.each([
      [503, 'down', [0]],
      [500, '{"errors":[{"message":"The database is down"}]}', [0]],
      [401, 'who are you?', [null]],
      [200, '{"errors":[{"message":"Forbidden"}]}', [null]],
    ])('with stale-if-error, status %s and %s give %j', async (status, body, expected) => {
      shop.headers = { 'cache-control': 'max-age=0, stale-if-error=600' };
      await gateway.query(shelf([1]));
      shop.stock.answerRaw(body, status);
      expect(versions(await gateway.query(shelf([1])))).toEqual(expected);
      await invalidate(gateway, [tag('item-1')]);
      expect(versions(await gateway.query(shelf([1])))).toEqual([null]);
    });

    it('asks again', async () => {
      shop.headers = { 'cache-control': 'max-age=1, must-revalidate, stale-while-revalidate=600' };
      await gateway.query(shelf([1]));
      shop.write('item 1');
      await new Promise((resolve) => setTimeout(resolve, 1_010));
      expect(versions(await gateway.query(shelf([1])))).toEqual([1]);
    });
  });

  it('makes one call for a crowd that misses', async () => {
    expect(await isCached(shelf([1]))).toBe(true);
    shop.beforeResponse = () => eventually(() => expect(shop.shelves.requests).toHaveLength(10));
    // Their root calls differ, so that each can be seen to have arrived.
    const lists = Array.from({ length: 8 }, (_, more) => [5, 6, ...Array(more).fill(5)]);
    const crowd = await Promise.all(lists.map((ids) => gateway.query(shelf(ids))));
    expect(crowd.map(versions)).toEqual(lists.map((ids) => ids.map(() => 0)));
    expect(shop.asked()).toEqual(['5,6']);
  });
});

describe('settings and plugins', () => {
  afterEach(() => shop.closeGateways());

  /** The queries that are served without a call the second time. */
  async function cachedAmong(gateway: AppGateway, queries: string[]) {
    const cached = [];
    for (const query of queries) {
      await gateway.query(query);
      shop.asked();
      await gateway.query(query);
      if (shop.asked().length === 0) cached.push(query);
    }
    return cached;
  }

  const QUERIES = ['{ motto }', '{ items { id } }', shelf([1]), shelf([1], 'maker { version }')];

  it.each<[object, string | undefined, number[]]>([
    [{ Enabled: false }, 'max-age=600', []],
    [{ Subgraphs: { stock: { Enabled: false } } }, 'max-age=600', []],
    [{ Subgraphs: { stock: { MaxAge: '10m', Types: { Maker: '0s' } } } }, undefined, [0, 1, 2]],
    [{ Subgraphs: { stock: { Types: { Item: '10m' } } } }, 'public', [1, 2, 3]],
    [{ Subgraphs: { stock: { MaxAge: '10m' } } }, 'no-store', []],
    [{ Subgraphs: { stock: { MaxAge: '10m', Override: true } } }, 'no-store', [0, 1, 2, 3]],
    [{ Subgraphs: { stock: { MaxAge: '10m', Override: true } } }, 'private', []],
  ])('%j with Cache-Control %s caches %j', async (Cache, header, expected) => {
    shop.headers = header ? { 'cache-control': header } : {};
    const cached = await cachedAmong(await shop.gateway({ Cache }), QUERIES);
    expect(cached).toEqual(expected.map((index) => QUERIES[index]));
  });

  it('warns of a subgraph or a type that the settings misspell', async () => {
    const stock = { Types: { Query: '1m', Item: '1m', Makr: '0s' } };
    const gateway = await shop.gateway({ Cache: { Subgraphs: { stock, Shelves: {} } } });
    expect(gateway.log().match(/Cache\.Subgraphs.*/g)).toEqual([
      expect.stringMatching(/stock\.Types\.Makr has no effect.*Did you mean "Maker"/),
      expect.stringMatching(/Shelves has no effect.*Did you mean "shelves"/),
    ]);
  });

  it('checks Cache.Redis at the start, even before the cache is turned on', async () => {
    const start = (Redis: unknown) => shop.gateway({ Cache: { Enabled: false, Redis } });
    await expect(start('redis://127.0.0.1?ssl=true')).rejects.toThrow('rediss://');
    expect((await start({ Name: 'main' })).log()).toMatch(/Cache.Redis: .*"name" has no effect/);
  });

  it('reads the @cacheTag of a root field that a whitelist hides', async () => {
    const whitelist = `extend type Query {
      thing(code: ID!): Item @delegate(path: "item(id: $arguments:code)")
      some: [Item!]! @delegate(path: "items")
    }`;
    const settings = { IgnoreRootTypes: true, SchemaExtensionFiles: ['whitelist.graphql'] };
    const subgraphs = [{ name: 'stock', url: shop.stock.url, sdl: shop.stock.sdl, settings }];
    const gateway = await shop.gateway(
      {},
      { subgraphs, files: { 'whitelist.graphql': whitelist } },
    );
    const queries = ['{ thing(code: 7) { version } }', '{ some { version } }'];
    expect(await cachedAmong(gateway, queries)).toEqual(queries);
    const counts = [];
    for (const name of ['asked-8', 'asked-7', 'first-2']) {
      counts.push((await invalidate(gateway, [tag(name)])).body.count);
    }
    expect(counts).toEqual([0, 1, 1]);
  });

  it("drops a delegated result by the key of the other subgraph's object that it is a field of", async () => {
    const file = `extend type Crate { held: Item @delegate(path: "item(id: $fields:code)") }`;
    const sdl = 'type Query { shelf(ids: [ID!]!): [Crate!]! }  type Crate { code: ID! }';
    const crates = { send: async () => ({ data: { shelf: [{ code: '1' }, { code: '2' }] } }) };
    const settings = { SchemaExtensionFiles: ['crates.extensions.graphql'] };
    const gateway = await shop.gateway(
      {},
      {
        subgraphs: [
          { name: 'crates', url: shop.shelves.url, sdl },
          { name: 'stock', url: shop.stock.url, sdl: shop.stock.sdl, settings },
        ],
        files: { 'crates.extensions.graphql': file },
        options: { transports: { crates } },
      },
    );
    expect((await gateway.query(shelf([], 'held { version }'))).errors).toBeUndefined();
    const counts = [];
    for (const target of [
      entity('Crate', { code: 3 }),
      entity('Crate', { code: 1 }),
      type('Crate'),
    ]) {
      counts.push((await invalidate(gateway, [target])).body.count);
    }
    expect(counts).toEqual([0, 1, 1]);
  });

  it('leaves IgnoreHeaders out of the key, and no other header', async () => {
    const gateway = await shop.gateway({ Cache: { IgnoreHeaders: ['X-Client'] } });
    for (const headers of [{ 'x-client': 'a' }, { 'x-client': 'b' }, { 'x-tenant': 'a' }]) {
      await gateway.query('{ motto }', undefined, headers as Record<string, string>);
    }
    expect(shop.asked()).toHaveLength(2);
  });

  it("keys on a plugin's headers, and keeps none of its changes to a response", async () => {
    @GatewayPlugin()
    class Tenants implements GatewayPlugin {
      async onSubgraphCall({ request, headers }: SubgraphCall, next: () => Promise<unknown>) {
        headers['x-tenant'] = String(request.headers['x-shop']);
        const response: any = await next();
        for (const item of response.data._entities ?? []) item.seenBy += '!';
        return response;
      }
    }
    const gateway = await shop.gateway({}, { providers: [Tenants] });
    for (const [name, ids] of [
      ['a', [1]],
      ['b', [1]],
      ['a', [1]],
      ['a', [1, 2]],
    ] as const) {
      const { data } = await gateway.query(shelf([...ids], 'seenBy'), undefined, {
        'x-shop': name,
      });
      expect(data.shelf).toEqual(ids.map(() => ({ seenBy: `${name}!` })));
    }
    expect(shop.asked()).toEqual(['1', '1', '2']);
  });

  it('counts hits and misses, but not the calls that have no lifetime', async () => {
    const gateway = await shop.gateway();
    await gateway.query(shelf([1, 2]));
    await gateway.query(shelf([2, 3]));
    const metrics = await (await fetch(`${gateway.app.get(AdminServer).url}/metrics`)).text();
    expect(metrics).toContain('nest_federation_cache_hits_total 1\n');
    expect(metrics).toContain('nest_federation_cache_misses_total 3\n');
  });

  it('applies access rules to cached values', async () => {
    const sdl = shop.stock.sdl
      .replace('"@key"', '"@key", "@authenticated"')
      .replace('version: Int', 'version: Int @authenticated');
    const claims = ({ headers }: any) => headers['x-user'] && { sub: headers['x-user'] };
    const subgraphs = [shop.shelves, { name: 'stock', url: shop.stock.url, sdl }];
    const gateway = await shop.gateway({}, { subgraphs, options: { claims } });
    const query = shelf([1], 'version seenBy');
    expect(versions(await gateway.query(query, undefined, { 'x-user': 'ann' }))).toEqual([0]);
    expect(versions(await gateway.query(query))).toEqual([null]);
  });
});
