import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { BudgetSettings } from '../../libs/config/src/index.js';
import { SharedBudgets } from '../../libs/gateway/src/cost/budget/shared-budgets.js';
import { GatewayPlugin, type GatewayRequest } from '../../libs/gateway/src/index.js';
import { MemoryBudgets, RedisRegistry, type RedisSetting } from '../../libs/registry/src/index.js';
import { closeAfterEach } from '../graph/support.js';
import { startCluster } from '../registry/redis-cluster.js';
import { eventually } from '../support/eventually.js';
import { serveGateway, startGateway, type TestGateway } from '../support/gateway.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import type { TestSubgraph } from '../support/subgraph.js';
import { codeIn, costing, remainingIn, servedOf, spend, startShop } from './shop.js';

const HOUR = 3_600_000;
/** The timeout is long, so that a busy machine is not taken for an outage. */
const BUDGET = { Points: 100, Period: HOUR, Header: 'x-client', Timeout: '30s' };

const use = closeAfterEach();
let shop: TestSubgraph;
let redis: RedisServer;
let clients = 0;
const newClient = () => ({ 'x-client': `client ${clients++}` });

beforeAll(async () => void ([shop, redis] = await Promise.all([startShop(), startRedis()])));
afterAll(() => Promise.all([shop.close(), redis.close()]));

@GatewayPlugin()
class Repricer {
  onPlan(request: GatewayRequest) {
    const price = request.params.extensions?.price;
    if (price) request.cost = Number(price);
  }
}

const startReplica = (Redis: unknown, Budget = {}) =>
  startGateway({
    subgraphs: [shop],
    providers: [Repricer],
    settings: { Redis, Http: { Batching: true }, Cost: { Budget: { ...BUDGET, ...Budget } } },
  });

const storedTotals = async (server: RedisServer): Promise<number[]> => {
  const keys: string[] = await server.command('KEYS', '{Test}:budget:*');
  const records: string[] = await Promise.all(keys.map((key) => server.command('GET', key)));
  return records.map((text) =>
    [...text.matchAll(/:(\d+)/g)].reduce((total, [, points]) => total + Number(points), 0),
  );
};

describe('two replicas', () => {
  let replicas: TestGateway[];
  beforeAll(async () => {
    const rules =
      '~Test ~Test.* ~{Test}:* &Test +@read +@write +@pubsub +@connection -@dangerous +eval +time +info';
    await redis.command('ACL', 'SETUSER', 'shop', 'on', '>pw', ...rules.split(' '));
    const url = redis.url.replace('//', '//shop:pw@');
    replicas = await Promise.all([startReplica(url), startReplica(url)]);
  });
  afterAll(() => Promise.all(replicas.map((replica) => replica.close())));

  it('give each client exactly its budget under concurrent load', async () => {
    shop.reset();
    const served = [3, 7, 50].map((cost) => servedOf(replicas, 80, cost, newClient()));
    expect(await Promise.all(served)).toEqual([33, 14, 2]);
    expect(shop.requests).toHaveLength(49);
    expect((await storedTotals(redis)).sort()).toEqual([100, 98, 99]);
  });

  it('tell a client the same on both, and when to come back', async () => {
    const client = newClient();
    const told = [];
    for (const [at, cost] of [60, 30, 20, 10].entries()) {
      const { headers } = await spend(replicas[at % 2], cost, client);
      const hours = (name: string) => Math.round((Number(headers.get(name)) * 1000) / HOUR);
      told.push([
        headers.get('ratelimit-remaining'),
        hours('ratelimit-reset'),
        hours('retry-after'),
      ]);
    }
    expect(told).toEqual([
      ['40', 1, 0],
      ['10', 1, 0],
      ['10', 1, 1],
      ['0', 1, 0],
    ]);
  });

  it("refuse a plugin's cost that is no count, and only that operation", async () => {
    const batch = ['NaN', '1e21', '7'].map((price) => ({
      query: costing(1),
      extensions: { price },
    }));
    const reply = await replicas[0].post(batch, newClient());
    const refused = 'COST_ESTIMATED_TOO_EXPENSIVE';
    expect([reply.body.map(codeIn), remainingIn(reply)]).toEqual([
      [refused, refused, undefined],
      93,
    ]);
  });

  it('keep a short, expiring, stamped record, and leave a newer one alone', async () => {
    await redis.command('DEL', ...(await redis.command('KEYS', '{Test}:budget:*')), 'none');
    const client = { 'x-client': 'secret'.repeat(1000) };
    await spend(replicas[0], 60, client);
    expect((await spend(replicas[1], 60, client)).status).toBe(429);
    const [key] = await redis.command('KEYS', '{Test}:budget:*');
    expect(key).toMatch(/^\{Test\}:budget:[\da-f]{24}$/);
    expect(await redis.command('GET', key)).toMatch(/^1 \d+:60$/);
    expect(Math.round((await redis.command('PTTL', key)) / HOUR)).toBe(1);

    await redis.command('SET', key, '2 whatever');
    expect(await servedOf([replicas[0]], 3, 30, client)).toBe(1);
    expect(await redis.command('GET', key)).toBe('2 whatever');
  });
});

it('renews no budget through outages, though Redis comes back empty', async () => {
  const own = await use(startRedis());
  const [one, other] = [await use(startReplica(own.url)), await use(startReplica(own.url))];
  const client = newClient();
  await spend(one, 40, client);
  for (const spent of [50, 60]) {
    await own.stop();
    expect(remainingIn(await spend(one, 10, client))).toBe(100 - spent);
    await own.start();
    await eventually(async () => expect(await storedTotals(own)).toEqual([spent]));
  }
  await eventually(async () => expect(remainingIn(await spend(other, 101, client))).toBe(40));
  await own.stop();
  expect(await servedOf([other], 10, 10, client)).toBe(4);
  // Nest has one logger for the process: that of the last app.
  expect(other.log()).toContain('counted by this replica alone');
});

it('counts by itself while Redis is slow or full', async () => {
  const own = await use(startRedis());
  const gateway = await use(startReplica(own.url, { Timeout: 100 }));
  const client = newClient();
  await own.command('CLIENT', 'PAUSE', HOUR, 'WRITE');
  expect(await servedOf([gateway], 6, 40, client)).toBe(2);
  await own.command('CLIENT', 'UNPAUSE');
  // Under load, a reply that comes too late has been charged as well.
  await eventually(async () => expect((await storedTotals(own))[0]).toBeGreaterThanOrEqual(80));

  await own.command('CONFIG', 'SET', 'maxmemory', 1);
  expect(await servedOf([gateway], 6, 40, newClient())).toBe(2);
});

it('has one budget under serve --workers, without Redis', async () => {
  const settings = { Cost: { Budget: BUDGET } };
  const gateway = await use(
    serveGateway({ subgraphs: [shop], settings, args: ['--workers', '2'] }),
  );
  await eventually(() => expect(gateway.log().match(/Listening at/g)).toHaveLength(2), 50_000);
  expect(await servedOf([gateway], 40, 10, newClient())).toBe(10);
});

describe('the script', () => {
  const budget = { points: 100, period: HOUR };
  const open = (setting: RedisSetting) => use(new RedisRegistry(setting).openBudgets('Script'));
  const charges = (client: string, costs: number[], more = {}) => [
    { client, costs, known: [], owed: [], ...more },
  ];

  it('forgets points after one period, and agrees with the count in memory', async () => {
    const store = await open(redis.url);
    const { now } = await store.settle(budget, []);
    const known = [1.1, 0.9, 0.5, 0.1].map((age) => ({ at: now - age * HOUR, points: 20 }));
    const costs = [30, 11, 10, 1];
    await store.settle(budget, charges('a', [], { known }));
    const { results } = await store.settle(budget, charges('a', costs, { known }));
    const memory = new MemoryBudgets();
    const granted = costs.map(
      (cost) => memory.spend({ client: 'a', cost, budget, now, known }).granted,
    );
    expect(granted).toEqual([true, false, true, false]);
    expect([results![0]!.granted, results![0]!.total]).toEqual([granted, 100]);
  });

  it('keeps apart more clients than one script takes', async () => {
    const settings = Object.assign(new BudgetSettings(), budget, { timeout: HOUR });
    const shared = await use(
      new SharedBudgets(await open(redis.url), new MemoryBudgets(), settings),
    );
    await shared.open();
    const stored = async () => (await redis.command('KEYS', '{Script}:budget:*')).length;
    const before = await stored();
    const costs = Array.from({ length: 450 }, (_, at) => 1 + (at % 97));
    const verdicts = await Promise.all(
      costs.map(async (cost, at) => shared.spend(`many ${at}`, cost, settings)),
    );
    expect(verdicts.map(({ remaining }) => 100 - remaining)).toEqual(costs);
    expect((await stored()) - before).toBe(450);
  });

  it('charges nothing past its deadline', async () => {
    const store = await open(redis.url);
    expect((await store.settle(budget, charges('late', [100]), 1)).results).toBeUndefined();
    expect((await store.settle(budget, charges('late', [100]))).results![0]!.granted).toEqual([
      true,
    ]);
  });

  it('runs for several clients at once on a cluster and through Sentinel', async () => {
    const config = () => [`sentinel monitor main 127.0.0.1 ${redis.port} 1`];
    const [cluster, sentinel] = await Promise.all([
      use(startCluster()),
      use(startRedis({ sentinel: true, config })),
    ]);
    const sentinels = [{ host: '127.0.0.1', port: sentinel.port }];
    for (const setting of [{ cluster: cluster.nodes }, { name: 'main', sentinels }]) {
      const store = await open(setting);
      const { results } = await store.settle(budget, [
        ...charges('b', [60, 60]),
        ...charges('c', [60]),
      ]);
      expect(results!.map((result) => result!.granted)).toEqual([[true, false], [true]]);
    }
  });
});
