import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { fieldsOf, service } from './fixtures.js';

/** The commands that recreate what a release stored. Add a file for a new format; never edit this. */
const commands: string[][] = JSON.parse(readFileSync('test/registry/format-1.json', 'utf8'));

describe('a federation stored in format 1', () => {
  let redis: RedisServer;
  let registry: RedisRegistry;

  beforeAll(async () => {
    redis = await startRedis();
    registry = new RedisRegistry(redis.url);
    const today = new Date().toISOString().slice(0, 10);
    for (const [name, key, ...values] of commands) {
      await redis.command(name, key.replace('<day>', today), ...values);
    }
  });
  afterAll(async () => {
    await registry.close();
    await redis.close();
  });

  it('has only keys that the manual lists', () => {
    const page = readFileSync('docs/redis.md', 'utf8');
    for (const [, key] of commands) {
      expect(page).toContain(
        `\`${key.replace('stock', 'orders').replace(/[\da-f]{16}/, '<id>')}\``,
      );
    }
  });

  it('gives its services, leases and last good set', async () => {
    const state = await registry.read('Shop');
    expect(fieldsOf(state)).toEqual({ orders: ['second'], stock: ['next', 'old'] });
    expect(state).toMatchObject({ removed: ['legacy'], diagnostics: [] });
    expect(state.services[0].versions).toMatchObject([
      { url: 'http://orders/graphql', version: 'v2', extensionNames: ['shop.graphql'] },
    ]);
    expect(state.services).toMatchObject((await registry.lastGood('Shop')) as any[]);
    expect((await registry.changelog('Shop')).map(({ action }) => action)).toEqual([
      'remove',
      ...Array(5).fill('publish'),
    ]);
  });

  it('gives its usage and operations', async () => {
    expect(await registry.usage.read('Shop', 1)).toMatchObject([
      { operation: { name: 'Cart' }, client: 'web', clientVersion: '7', count: 42 },
    ]);
    expect(await registry.operations.registered('Shop', 'cart')).toBe('{ second }');
    expect(await registry.operations.cached('Shop', 'abc')).toBe('{ alias }');
  });

  it('can be carried on: the same SDL still has the same id', async () => {
    await registry.rollback('Shop', 'orders', 'v1');
    const again = await registry.publish('Shop', service('orders', 'first', { version: 'v1' }));
    expect(again).toMatchObject({ changed: false, version: { number: 1 } });
  });
});
