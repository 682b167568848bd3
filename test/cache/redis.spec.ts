import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { LOG_LENGTH } from '../../libs/registry/src/cache/invalidation-log.js';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { startCluster } from '../registry/redis-cluster.js';
import { runCli } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import type { AppGateway } from '../support/gateway.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import { startRelay } from '../support/tcp-relay.js';
import { entity, gate, invalidate, shelf, Shop, tag, wholeStock } from './shop.js';

const shop = new Shop();
let redis: RedisServer;
const cleanUps: (() => unknown)[] = [];

beforeAll(() => shop.start());
afterAll(() => shop.close());
beforeEach(async () => {
  shop.reset();
  redis = await startRedis();
});
afterEach(async () => {
  await shop.closeGateways();
  for (const cleanUp of cleanUps.splice(0)) await cleanUp();
  await redis.close();
});

const replica = (Cache = {}, Redis = redis.url) => shop.gateway({ Redis, Cache });
const versionAt = async (gateway: AppGateway, id = 1) =>
  (await gateway.query(shelf([id]))).data.shelf[0].version;
const untilShared = (count: number, server = redis) =>
  eventually(async () => expect(await server.command('HLEN', '{Test}:cache')).toBe(count));
const untilCached = (gateway: AppGateway) =>
  eventually(async () => {
    shop.asked();
    await versionAt(gateway);
    expect(shop.asked()).toEqual([]);
  });
const range = (start: number, length: number) => Array.from({ length }, (_, at) => start + at);

it('shares results and invalidations between replicas, even with one that starts later', async () => {
  const [a, b] = [await replica(), await replica()];
  await a.query(shelf([1, 2]));
  await untilShared(2);
  await b.query(shelf([1, 2, 3]));
  await untilShared(3);
  expect(shop.asked()).toEqual(['1,2', '3']);

  shop.write('item 1');
  await invalidate(a, [entity('Item', { id: 1 })]);
  const c = await replica();
  expect([await versionAt(c, 2), await versionAt(c), await versionAt(b)]).toEqual([0, 1, 1]);
  expect(shop.asked()).not.toContain('2');
});

it('keeps results in Cache.Redis, with or without a registry in Redis', async () => {
  const second = await startRedis();
  cleanUps.push(() => second.close());
  await versionAt(await replica({ Redis: second.url }));
  await untilShared(1, second);
  expect(await redis.command('KEYS', '*cache*')).toEqual([]);

  const settings = { Cache: { Redis: second.url } };
  const [a, b] = [await shop.gateway(settings), await shop.gateway(settings)];
  await untilCached(b);
  shop.write('item 1');
  await invalidate(a, [tag('item-1')]);
  expect(await versionAt(b)).toBe(1);
});

it('lets one replica refresh a stale result for all', async () => {
  const [a, b] = [await replica(), await replica()];
  shop.headers = { 'cache-control': 'max-age=0, stale-while-revalidate=600' };
  await versionAt(a);
  await untilShared(1);
  shop.write('item 1');
  shop.headers = { 'cache-control': 'max-age=600' };
  const { open, opened } = gate();
  shop.beforeResponse = () => opened;
  expect(await Promise.all([a, b, a, b].map((it) => versionAt(it)))).toEqual([0, 0, 0, 0]);
  open();
  for (const gateway of [a, b])
    await eventually(async () => expect(await versionAt(gateway)).toBe(1));
  expect(shop.asked()).toEqual(['1', '1']);
});

describe('a crowd that misses', () => {
  const crowd = async (gateway: AppGateway) =>
    (await gateway.post(Array(10).fill({ query: '{ item(id: 2) { version } }' }))).body.map(
      ({ data }: any) => data.item.version,
    );
  async function start(SubgraphCalls = {}) {
    const gateway = await shop.gateway({
      Redis: redis.url,
      Http: { Batching: true },
      SubgraphCalls,
    });
    await gateway.query('{ item(id: 1) { version } }');
    shop.asked();
    return gateway;
  }

  it('makes one call, though Redis answers them all at once', async () => {
    expect(await crowd(await start())).toEqual(Array(10).fill(0));
    expect(shop.asked()).toEqual(['root']);
  });

  it('makes one more if an invalidation overtakes that call', async () => {
    const gateway = await start();
    shop.beforeResponse = async () => {
      shop.beforeResponse = undefined;
      await invalidate(gateway, [wholeStock]);
      await gateway.query('{ motto }');
    };
    await crowd(gateway);
    expect(shop.stock.requests.filter(({ query }) => query.includes('item'))).toHaveLength(2);
  });

  it('shares one call with Deduplicate, if the results may never be stored', async () => {
    const settings = { Http: { Batching: true }, SubgraphCalls: { Deduplicate: true } };
    shop.headers = {};
    await crowd(await shop.gateway(settings));
    expect(shop.asked()).toEqual(['root']);
  });
});

it.each<[string, Record<string, string>, () => unknown]>([
  ['Redis is gone', {}, () => redis.stop()],
  ['it says no-cache', { 'cache-control': 'no-cache' }, () => undefined],
])('joins no call from before an invalidation when %s', async (_, headers, harm) => {
  const gateway = await shop.gateway({ Redis: redis.url, SubgraphCalls: { Deduplicate: true } });
  const [read, { open, opened }] = [gate(), gate()];
  shop.beforeResponse = () => (read.open(), opened);
  const early = versionAt(gateway);
  await read.opened;
  shop.beforeResponse = undefined;
  shop.write('item 1');
  await invalidate(gateway, [tag('item-1')]);
  await harm();
  const late = gateway.query(shelf([1]), undefined, headers);
  await eventually(() => expect(shop.stock.requests).toHaveLength(2)).finally(open);
  expect([await early, (await late).data.shelf]).toEqual([0, [{ version: 1 }]]);
});

it('misses while Redis is silent or dead, and caches again when it is back', async () => {
  const relay = await startRelay(redis.port);
  cleanUps.push(() => relay.close());
  const gateway = await replica({ Timeout: 200 }, `redis://127.0.0.1:${relay.port}`);
  await untilCached(gateway);
  relay.silence();
  for (const version of [1, 2]) {
    shop.write('item 1');
    expect(await versionAt(gateway)).toBe(version);
  }
  expect(gateway.log()).toContain('Subgraphs are called in place of the cache');
  await redis.stop();
  shop.write('item 1');
  expect(await versionAt(gateway)).toBe(3);
  expect((await invalidate(gateway, [tag('a')])).status).toBe(503);
  await redis.start();
  await untilCached(gateway);
  expect(await versionAt(gateway)).toBe(3);
});

it('misses once its Redis has been demoted, as invalidations then go elsewhere', async () => {
  const gateway = await replica();
  await untilCached(gateway);
  // Without the password, it never gets the new master's data.
  const master = await startRedis({ config: () => ['requirepass unknown'] });
  cleanUps.push(() => master.close());
  await redis.command('REPLICAOF', '127.0.0.1', master.port);
  shop.write('item 1');
  await eventually(async () => expect(await versionAt(gateway)).toBe(1));
});

it.each<[string, () => Promise<object>]>([
  [
    'a cluster',
    async () => {
      const { nodes, close } = await startCluster();
      cleanUps.push(close);
      return { Cluster: nodes };
    },
  ],
  [
    'Sentinel',
    async () => {
      const config = () => [`sentinel monitor main 127.0.0.1 ${redis.port} 1`];
      const sentinel = await startRedis({ sentinel: true, config });
      cleanUps.push(() => sentinel.close());
      return { Name: 'main', Sentinels: [{ Host: '127.0.0.1', Port: sentinel.port }] };
    },
  ],
])('shares results and invalidations through %s', async (_, start) => {
  const settings = { Redis: await start() };
  const [a, b] = [await shop.gateway(settings), await shop.gateway(settings)];
  let id = 1;
  // A result reaches Redis after its response, so `b` may be too early for some.
  await eventually(async () => {
    await versionAt(a, ++id);
    shop.asked();
    await versionAt(b, id);
    expect(shop.asked()).toEqual([]);
  });
  shop.write(`item ${id}`);
  expect((await invalidate(a, [entity('Item', { id })])).status).toBe(202);
  expect(await versionAt(b, id)).toBe(1);
});

it('trusts nothing from a backup that lacks an invalidation', async () => {
  const gateway = await replica();
  await versionAt(gateway);
  await untilShared(1);
  await redis.command('SAVE');
  shop.write('item 1');
  await invalidate(gateway, [tag('item-1')]);
  await shop.closeGateways();
  await redis.restart();
  await untilShared(1);
  expect(await versionAt(await replica())).toBe(1);
});

it.each(['{Test}:invalidations', '{Test}:invalidations:head'])(
  'survives the eviction of %s',
  async (key) => {
    const [a, b] = [await replica(), await replica()];
    await untilCached(b);
    shop.write('item 1');
    await invalidate(a, [tag('item-1')]);
    await redis.command('DEL', key);
    expect(await versionAt(b)).toBe(1);
    await untilCached(b);
  },
);

it('misses when an invalidation has left the log unread, and bounds the log', async () => {
  const gateway = await replica();
  await untilCached(gateway);
  shop.write('item 1');
  const log = new RedisRegistry(redis.url).openInvalidationLog('Test');
  cleanUps.push(() => log.close());
  await log.append([{ subgraph: 'stock', tag: 'item-1' }]);
  await log.append(range(0, LOG_LENGTH).map((n) => ({ subgraph: 'shelves', tag: `${n}` })));
  expect(await redis.command('ZCARD', '{Test}:invalidations')).toBe(LOG_LENGTH + 1);
  expect(await versionAt(gateway)).toBe(1);
  await untilCached(gateway);
});

it('takes a damaged entry, or one of another format, for a miss', async () => {
  await (await replica()).query(shelf([1, 2, 3]));
  await untilShared(3);
  const fields: string[] = await redis.command('HKEYS', '{Test}:cache');
  const text: string = await redis.command('HGET', '{Test}:cache', fields[0]);
  const damaged = [`2${text.slice(1)}`, text.slice(0, -2), '1\n{}\n{}'];
  await redis.command('HSET', '{Test}:cache', ...fields.flatMap((it, at) => [it, damaged[at]]));
  expect((await (await replica()).query(shelf([1, 2, 3]))).errors).toBeUndefined();
  expect(shop.asked()).toEqual(['1,2,3', '1,2,3']);
});

it('stays within MaxRedisBytes, and gives its keys an expiry', async () => {
  const gateway = await replica({ MaxRedisBytes: 20_000 });
  await gateway.query(shelf(range(0, 300)));
  await eventually(async () =>
    expect(Number(await redis.command('GET', '{Test}:cache:bytes'))).toBeGreaterThan(19_000),
  );
  expect(await redis.command('MEMORY', 'USAGE', '{Test}:cache')).toBeLessThan(20_000);
  for (const key of await redis.command('KEYS', '{Test}:cache*')) {
    expect(await redis.command('PTTL', key)).toBeGreaterThan(0);
  }
});

it('leaves the registry room in a small Redis, and is invalidated in a full one', async () => {
  await redis.command('CONFIG', 'SET', 'maxmemory', '6mb');
  const gateway = await replica();
  const headers = { 'x-tenant': 'x'.repeat(8_000) };
  for (const start of range(0, 8)) {
    await gateway.query(shelf(range(start * 100, 100), 'seenBy'), undefined, headers);
  }
  await untilCached(gateway);
  expect(Number(await redis.command('GET', '{Test}:cache:bytes'))).toBeLessThan(1.5 * 2 ** 20);
  expect(await redis.command('SET', 'other', 'x'.repeat(500_000))).toBe('OK');

  await redis.command('CONFIG', 'SET', 'maxmemory', '1');
  shop.write('item 1');
  expect((await invalidate(gateway, [tag('item-1')])).status).toBe(202);
  expect(await versionAt(gateway)).toBe(1);
});

it('is invalidated from the command line', async () => {
  const gateway = await replica();
  const command = ['invalidate', '--config', gateway.settingsFile, '--name', 'stock'];
  await gateway.query(shelf([1, 2, 3]));
  const { stdout } = await runCli([
    ...command,
    '--type',
    'Item',
    '--key',
    '{"id":1}',
    '--tag',
    'item-3',
  ]);
  expect(stdout).toContain('Invalidated Item {"id":1}, the tag "item-3" of "stock" in Test.');
  await gateway.query(shelf([1, 2, 3]));
  await runCli(command);
  await gateway.query(shelf([1, 2, 3]));
  expect(shop.asked()).toEqual(['1,2,3', '1,3', '1,2,3']);
  expect((await runCli([...command, '--key', '{"id":1}'])).stderr).toContain('Give --type');
});
