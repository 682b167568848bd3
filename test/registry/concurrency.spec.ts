import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { RedisRegistry, type RedisSetting } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import { startRedis } from '../support/redis.js';
import { fieldsOf, follow, service } from './fixtures.js';
import { startCluster } from './redis-cluster.js';

const setups = {
  async 'one server'() {
    const server = await startRedis();
    return { setting: server.url, close: () => server.close() };
  },
  async 'a cluster'() {
    const { nodes, close } = await startCluster();
    return { setting: { cluster: nodes }, close };
  },
};

describe.each(Object.entries(setups))('publishers on %s', (_, start) => {
  let redis: { setting: RedisSetting; close(): Promise<unknown> };
  let registry: RedisRegistry;

  /** Starts a publisher, and gives the function that kills it. */
  async function startPublisher(mode: 'publish' | 'hold') {
    const script = 'test/registry/publisher-process.mjs';
    const child = spawn(process.execPath, [script, JSON.stringify(redis.setting), mode]);
    await once(child.stdout, 'data');
    return async () => child.kill('SIGKILL') && once(child, 'exit');
  }

  beforeAll(async () => {
    redis = await start();
    registry = new RedisRegistry(redis.setting);
  });
  afterAll(async () => {
    await registry.close();
    await redis.close();
  });

  it('lose nothing when twenty publish at once', async () => {
    const { fields } = follow(registry, 'Crowd');
    const names = Array.from({ length: 20 }, (_, index) => `s${index}`);
    await Promise.all(
      names.map(async (name) => {
        const publisher = new RedisRegistry(redis.setting);
        await Promise.all([
          publisher.publish('Crowd', service(name, 'own')),
          publisher.publish('Crowd', service('shared', name, { version: name })),
        ]).finally(() => publisher.close());
      }),
    );
    await eventually(() =>
      expect(Object.keys(fields()).sort()).toEqual([...names, 'shared'].sort()),
    );
    const history = await registry.history('Crowd', 'shared');
    expect(history.map(({ label }) => label).sort()).toEqual(names.toSorted());
    for (const { id, label } of history) {
      expect((await registry.definition('Crowd', id))?.document).toContain(`{ ${label}:`);
    }
  });

  it('leave nothing broken when killed in mid-publication', async () => {
    for (let round = 0; round < 3; round++) {
      const kill = await startPublisher('publish');
      const [{ number: before }] = await registry.history('Shop', 'victim');
      await eventually(async () => {
        const [{ number }] = await registry.history('Shop', 'victim');
        expect(number).toBeGreaterThan(before + 10);
      }).finally(kill);

      expect(await registry.read('Shop')).toMatchObject({
        services: [{ name: 'victim' }],
        diagnostics: [],
      });
      for (const { id } of await registry.history('Shop', 'victim')) {
        expect(await registry.definition('Shop', id)).toMatchObject({ id });
      }
    }
    await registry.publish('Shop', service('victim', 'mended'));
    expect(fieldsOf(await registry.read('Shop')).victim).toEqual(['mended']);
  });

  it('lose their lease when killed', async () => {
    const { fields } = follow(registry, 'Shop');
    await registry.hold('Shop', service('a', 'survivor'), { ttlMs: 2000 }).attempted;
    const kill = await startPublisher('hold');
    await eventually(() => expect(fields().a).toEqual(['doomed', 'survivor'])).finally(kill);
    await eventually(() => expect(fields().a).toEqual(['survivor']));
  });
});
