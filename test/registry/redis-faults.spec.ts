import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { RedisRegistry, type RedisSetting } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { startRelay } from '../support/tcp-relay.js';
import { fieldsOf, follow, service } from './fixtures.js';

describe('when Redis fails', () => {
  let redis: RedisServer;
  let cleanups: (() => Promise<unknown>)[];
  const connect = (setting: RedisSetting = redis.url) => {
    const registry = new RedisRegistry(setting);
    cleanups.unshift(() => registry.close());
    return registry;
  };
  const heartbeatsSent = async () =>
    Number(/cmdstat_zadd:calls=(\d+)/.exec(await redis.command('INFO', 'commandstats'))![1]);

  beforeEach(async () => {
    redis = await startRedis();
    cleanups = [() => redis.close()];
  });
  afterEach(async () => {
    for (const cleanup of cleanups) await cleanup();
  });

  it('refuses calls while it is down, and publishes and watches once it is up', async () => {
    await redis.stop();
    const registry = connect();
    const { fields } = follow(registry, 'Shop');
    const lease = registry.hold('Shop', service('a', 'one'));
    const cause = expect.stringContaining(`127.0.0.1:${redis.port}: connect ECONNREFUSED`);
    expect(await lease.attempted).toEqual({ status: 'retrying', error: cause });
    expect(registry.state).toEqual({ status: 'disconnected', error: cause });
    await expect(registry.read('Shop')).rejects.toMatchObject({ code: 'UNAVAILABLE' });

    await redis.start();
    await eventually(() =>
      expect([fields(), lease.state]).toEqual([{ a: ['one'] }, { status: 'published' }]),
    );
  });

  it.each([
    ['a restart', () => redis.restart()],
    ['a flush', () => redis.command('FLUSHALL')],
    ['the loss of one key', () => redis.command('DEL', 'Shop.z')],
  ])('publishes again after %s, with the same precedence', async (_, damage) => {
    await connect().hold('Shop', service('z', 'one'), { ttlMs: 2000 }).attempted;
    await connect().hold('Shop', service('a', 'one'), { ttlMs: 200 }).attempted;
    await damage();
    const reader = connect();
    await eventually(async () => {
      const { services, removed } = await reader.read('Shop');
      expect([services.map(({ name }) => name), removed]).toEqual([['z', 'a'], []]);
    });
  });

  it('does not bring a removed service back after a flush', async () => {
    const registry = connect();
    const lease = registry.hold('Shop', service('a', 'one'), { ttlMs: 400 });
    await lease.attempted;
    await registry.remove('Shop', 'a');
    await eventually(() => expect(lease.state.status).toBe('removed'));
    await redis.command('FLUSHALL');
    const before = await heartbeatsSent();
    await eventually(async () => expect(await heartbeatsSent()).toBeGreaterThan(before + 2));
    expect([lease.state.status, await redis.command('SMEMBERS', 'Shop')]).toEqual(['removed', []]);
  });

  it('keeps the schema of instances that all fell silent, but does not count them', async () => {
    const relay = await startRelay(redis.port);
    const instance = connect(`redis://127.0.0.1:${relay.port}`);
    await instance.hold('Shop', service('a', 'one'), { ttlMs: 400 }).attempted;
    await relay.close();
    const reader = connect();
    await eventually(async () => {
      const state = await reader.read('Shop');
      expect([fieldsOf(state), state.services[0].instances]).toEqual([{ a: ['one'] }, {}]);
    });
  });

  it('notices a link that has gone silent, and catches up', async () => {
    const relay = await startRelay(redis.port);
    cleanups.unshift(relay.close);
    const publisher = connect();
    const { fields } = follow(connect(`redis://127.0.0.1:${relay.port}`), 'Shop');
    await eventually(async () => expect(await redis.command('PUBLISH', 'Shop', '')).toBe(1));
    await publisher.publish('Shop', service('a', 'one'));
    await eventually(() => expect(fields()).toEqual({ a: ['one'] }));

    relay.silence();
    await publisher.publish('Shop', service('a', 'two'));
    await eventually(() => expect(fields()).toEqual({ a: ['two'] }));
    await publisher.publish('Shop', service('a', 'three'));
    await eventually(() => expect(fields()).toEqual({ a: ['three'] }));
  });

  it('finds by its timer a change that came with no message', async () => {
    const registry = connect();
    await registry.publish('Shop', service('a', 'one'));
    const { fields } = follow(registry, 'Shop', 100);
    await eventually(async () => expect(await redis.command('PUBLISH', 'Shop', '')).toBe(1));
    await eventually(() => expect(fields()).toEqual({ a: ['one'] }));
    await redis.command('SET', 'Shop.a', '{"Name":"a","Document":"type Query { two: Int }"}');
    await eventually(() => expect(fields()).toEqual({ a: ['two'] }));
  });

  it('does not end a rollout because an outage let every heartbeat run out', async () => {
    const registry = connect();
    for (const version of ['v1', 'v2']) {
      await connect().hold('Shop', service('a', version), { ttlMs: 3000 }).attempted;
    }
    const before = await registry.changelog('Shop');
    await redis.command('CLIENT', 'PAUSE', 3200);
    const heartbeats = () => redis.command('ZRANGE', '{Shop}:heartbeats:a', 0, -1);
    await eventually(async () => expect(await heartbeats()).toHaveLength(2));
    expect(fieldsOf(await registry.read('Shop'))).toEqual({ a: ['v2', 'v1'] });
    expect(await registry.changelog('Shop')).toEqual(before);
  });

  it('serves no version alone when it is flushed during a rollout', async () => {
    await connect().hold('Shop', service('a', 'v1'), { ttlMs: 2000 }).attempted;
    await connect().hold('Shop', service('a', 'v2'), { ttlMs: 3000 }).attempted;
    const reader = connect();
    // Five more heartbeats mean that each instance has seen the other.
    const before = await heartbeatsSent();
    await eventually(async () => expect(await heartbeatsSent()).toBeGreaterThan(before + 4));

    await redis.command('FLUSHALL');
    await eventually(async () => expect((await reader.read('Shop')).services).toHaveLength(1));
    expect(fieldsOf(await reader.read('Shop'))).toEqual({ a: ['v2', 'v1'] });
    expect(await reader.changelog('Shop')).toEqual([]);
  });

  it('leaves no connection open once closed', async () => {
    const registry = connect();
    follow(registry, 'Shop');
    await registry.hold('Shop', service('a', 'one')).attempted;
    await registry.close();
    await eventually(async () =>
      expect(await redis.command('INFO', 'clients')).toContain('connected_clients:1\r'),
    );
  });
});
