import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import {
  MemoryRegistry,
  RedisRegistry,
  type Registry,
  type TrafficRows,
} from '../../libs/registry/src/index.js';
import { documentedUser } from '../registry/fixtures.js';
import { startCluster } from '../registry/redis-cluster.js';
import { eventually } from '../support/eventually.js';

let cluster: Awaited<ReturnType<typeof startCluster>>;
const registries = { memory: new MemoryRegistry() } as Record<'memory' | 'cluster', Registry>;
let sequence = 0;

beforeAll(async () => {
  const [, more] = /On a cluster add `(.+?)`/.exec(readFileSync('docs/redis.md', 'utf8'))!;
  cluster = await startCluster([`${documentedUser()} ${more}`]);
  registries.cluster = new RedisRegistry({
    cluster: cluster.nodes,
    username: 'shop',
    password: 'PASSWORD',
  });
});
afterAll(async () => {
  await registries.cluster.close();
  await cluster.close();
});

const batchOf = (table: string, rows: TrafficRows, ttl = 600_000) => ({
  process: 'one',
  sequence: ++sequence,
  updates: [{ table, rows, keptRows: 5, expiresAt: Date.now() + ttl }],
});
const rowsOf = async ({ traffic }: Registry, table: string, only?: string) =>
  Object.fromEntries((await traffic.read('Shop', [table, 'absent'], only)).flat());

describe.each(['memory', 'cluster'] as const)('traffic in %s', (kind) => {
  it('adds up each counter of each name', async () => {
    const registry = registries[kind];
    const name = `"it's" {é} \\`;
    await registry.traffic.add('Shop', batchOf('sums', [[name, { count: 2, 17: 2, cost: 0.5 }]]));
    await registry.traffic.add(
      'Shop',
      batchOf('sums', [
        [name, { count: 1, 1: 1, cost: 1e12 }],
        ['b', { count: 1 }],
      ]),
    );
    const sum = { [name]: { count: 3, 1: 1, 17: 2, cost: 1e12 + 0.5 } };
    expect(await rowsOf(registry, 'sums')).toEqual({ ...sum, b: { count: 1 } });
    expect(await rowsOf(registry, 'sums', name)).toEqual(sum);
  });

  it('lets a busy name into a table that a flood has filled, and loses no count', async () => {
    const registry = registries[kind];
    for (let round = 0; round < 20; round++) {
      const flood = [1, 2, 3, 4, 5, 6, 7].map((at) => [`${round} ${at}`, { count: 1 }] as const);
      const busy = round < 10 ? [] : [['busy', { count: 6 }] as const];
      await registry.traffic.add('Shop', batchOf('flood', [...flood, ...busy]));
    }
    const rows = await rowsOf(registry, 'flood');
    expect(Object.keys(rows).length).toBeLessThanOrEqual(10);
    expect(rows.busy).toEqual({ count: 60 });
    expect(Object.values(rows).reduce((sum, { count }) => sum + count, 0)).toBe(200);
  });

  it('forgets a table that has expired, and a report that is withdrawn', async () => {
    const registry = registries[kind];
    await registry.traffic.add('Shop', batchOf('old', [['a', { count: 1 }]], -1));
    await eventually(async () => expect(await rowsOf(registry, 'old')).toEqual({}));
    for (const id of ['one', 'two']) await registry.traffic.report('Shop', id, { id });
    await registry.traffic.report('Shop', 'one', undefined);
    expect(await registry.traffic.readReports('Shop')).toEqual([{ id: 'two' }]);
  });
});

describe('traffic in Redis', () => {
  it('counts a batch once, though it is sent again', async () => {
    const batch = batchOf('again', [['a', { count: 1 }]]);
    await registries.cluster.traffic.add('Shop', batch);
    await registries.cluster.traffic.add('Shop', batch);
    expect(await rowsOf(registries.cluster, 'again')).toEqual({ a: { count: 1 } });
  });

  it('replaces a damaged row, and leaves one of a newer format alone', async () => {
    const key = '{Shop}:traffic:odd';
    const newer = '{"format":2,"count":7}';
    const onOwner = (...command: [string, ...string[]]) =>
      Promise.any(cluster.servers.map((server) => server.command(...command)));
    await onOwner('HSET', key, 'damaged', '[', 'newer', newer);
    expect(await rowsOf(registries.cluster, 'odd')).toEqual({});
    const rows = ['damaged', 'newer'].map((name) => [name, { count: 1 }] as const);
    await registries.cluster.traffic.add('Shop', batchOf('odd', rows));
    expect(await rowsOf(registries.cluster, 'odd')).toEqual({ damaged: { count: 1 } });
    expect(await onOwner('HGET', key, 'newer')).toBe(newer);
  });
});
