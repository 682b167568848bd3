import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Cluster } from 'ioredis';
import { MemoryRegistry, RedisRegistry } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { registryContract } from './contract.js';
import { follow, foreign, service } from './fixtures.js';
import { startCluster } from './redis-cluster.js';

describe('in memory', () => registryContract((options) => new MemoryRegistry(options)));

describe('on Redis', () => {
  let redis: RedisServer;
  beforeAll(async () => void (redis = await startRedis()));
  afterAll(() => redis.close());

  registryContract((options) => new RedisRegistry(redis.url, options));
});

describe('on Redis Cluster', () => {
  let cluster: Awaited<ReturnType<typeof startCluster>>;
  beforeAll(async () => void (cluster = await startCluster()));
  afterAll(() => cluster.close());

  registryContract((options) => new RedisRegistry({ cluster: cluster.nodes }, options));

  it("shares HotChocolate's keys, in whatever slots, through the app's own client", async () => {
    const client = new Cluster(cluster.nodes);
    const registry = new RedisRegistry(client);
    const { fields } = follow(registry, 'Fleet');
    for (const name of ['a', 'b', 'c']) await registry.publish('Fleet', service(name, 'ours'));
    await client.set('Fleet.b', JSON.stringify(foreign('b', 'theirs')));
    await client.publish('Fleet', 'b');
    await eventually(() => expect(fields()).toEqual({ a: ['ours'], b: ['theirs'], c: ['ours'] }));
    await registry.close();
    expect(JSON.parse((await client.get('Fleet.c'))!)).toMatchObject(foreign('c', 'ours'));
    client.disconnect();
  });

  it('says so when a node is given as a single server', async () => {
    const registries = cluster.servers.map(({ url }) => new RedisRegistry(url));
    const reads = Promise.all(registries.map((registry) => registry.read('Fleet')));
    await expect(reads).rejects.toThrow('This is a cluster');
    await Promise.all(registries.map((registry) => registry.close()));
  });
});
