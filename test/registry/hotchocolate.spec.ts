import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { type Registry, RedisRegistry } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { fieldsOf, follow, foreign, service } from './fixtures.js';

describe('sharing a federation with HotChocolate', () => {
  let redis: RedisServer;
  let registry: Registry;
  const served = async () => fieldsOf(await registry.read('Fleet'));
  const stored = async (name: string) => JSON.parse(await redis.command('GET', `Fleet.${name}`));

  beforeAll(async () => void (redis = await startRedis()));
  afterAll(() => redis.close());
  beforeEach(async () => {
    await redis.command('FLUSHALL');
    registry = new RedisRegistry(redis.url, { maxDefinitionBytes: 1000 });
  });
  afterEach(() => registry.close());

  it('writes its key, its set and its message', async () => {
    const subscriber = new Redis(redis.url);
    const messages: string[] = [];
    await subscriber.on('message', (_, name) => messages.push(name)).subscribe('Fleet');
    await registry.publish('Fleet', service('ships', 'one', { url: 'http://s', version: 'v1' }));

    expect(await stored('ships')).toEqual({
      ...foreign('ships', 'one'),
      ...{ Format: 1, Url: 'http://s', Version: 'v1' },
    });
    expect(await redis.command('SMEMBERS', 'Fleet')).toEqual(['ships']);
    await registry.remove('Fleet', 'ships');
    expect(await redis.command('EXISTS', 'Fleet', 'Fleet.ships')).toBe(0);
    await eventually(() => expect(messages).toEqual(['ships', 'ships']));
    subscriber.disconnect();
  });

  it('follows its publications, which get a time of first publication and a history', async () => {
    const { fields } = follow(registry, 'Fleet');
    for (const [name, field] of [
      ['z', 'one'],
      ['a', 'one'],
      ['z', 'two'],
    ]) {
      await redis.publishPlainly('Fleet', name, foreign(name, field));
      await eventually(() => expect(fields()[name]).toEqual([field]));
    }
    expect(Object.keys(fields())).toEqual(['z', 'a']);
    await registry.rollback('Fleet', 'z');
    expect(await stored('z')).toMatchObject(foreign('z', 'one'));
  });

  it('ranks its service above one of ours that came later, though no gateway saw it', async () => {
    await redis.publishPlainly('Fleet', 'z', foreign('z', 'one'));
    await registry.hold('Fleet', service('a', 'one')).attempted;
    expect(Object.keys(await served())).toEqual(['z', 'a']);
  });

  it('lets it publish over a name of ours, even one whose instance still runs', async () => {
    await registry.hold('Fleet', service('a', 'ours', { version: 'v1' })).attempted;
    const ours = await stored('a');
    await redis.publishPlainly('Fleet', 'a', foreign('a', 'theirs'));
    expect(await served()).toEqual({ a: ['theirs'] });
    await redis.publishPlainly('Fleet', 'a', { ...ours, ...foreign('a', 'edited') });
    expect(await served()).toEqual({ a: ['edited'] });
  });

  it('lets it bring back a removed service', async () => {
    await redis.publishPlainly('Fleet', 'a', foreign('a', 'one'));
    await registry.remove('Fleet', 'a');
    await redis.publishPlainly('Fleet', 'a', foreign('a', 'one'));
    expect(await registry.read('Fleet')).toMatchObject({ services: [{ name: 'a' }], removed: [] });
  });

  it('takes the name from the definition, and membership from the set', async () => {
    await redis.publishPlainly('Fleet', 'member', foreign('ships', 'one'));
    await redis.command('SET', 'Fleet.unlisted', JSON.stringify(foreign('unlisted', 'one')));
    expect(await served()).toEqual({ ships: ['one'] });
  });

  it('keeps the newest running version in its key, for its own gateways', async () => {
    const leases = ['v1', 'v2', 'v1'].map((version) => service('a', version, { version }));
    const held = [];
    for (const definition of leases) {
      held.push(registry.hold('Fleet', definition));
      await held.at(-1)?.attempted;
    }
    expect((await stored('a')).Version).toBe('v2');
    await held[1].release();
    expect((await stored('a')).Version).toBe('v1');
  });

  it.each([
    ['UNREADABLE', 'not a JSON object', ['SET', 'Fleet.bad', '{"Name":']],
    ['UNREADABLE', '"Name"', ['SET', 'Fleet.bad', '[]']],
    ['UNREADABLE', '"Document"', ['SET', 'Fleet.bad', '{"Name":"bad","Document":7}']],
    ['UNREADABLE', 'Upgrade', ['SET', 'Fleet.bad', '{"Format":2}']],
    ['UNREADABLE', 'Upgrade', ['HSET', '{Fleet}:services', 'bad', '{"format":2}']],
    ['UNREADABLE', 'not a Redis string', ['LPUSH', 'Fleet.bad', 'x']],
    ['TOO_LARGE', '1000 bytes', ['SET', 'Fleet.bad', 'x'.repeat(1001)]],
    ['MISSING', 'Fleet.bad is missing', ['PING']],
  ])('reports a member as %s (%s) and reads the rest', async (code, text, [name, ...values]) => {
    await registry.publish('Fleet', service('good', 'one'));
    await redis.command('SADD', 'Fleet', 'bad');
    await redis.command(name, ...values);
    expect(await registry.read('Fleet')).toMatchObject({
      services: [{ name: 'good' }],
      diagnostics: [{ name: 'bad', code, message: expect.stringContaining(text) }],
      removed: [],
    });
  });

  it('mends a damaged record, and can remove a member that has no definition', async () => {
    await registry.publish('Fleet', service('a', 'one'));
    for (const damage of ['nonsense', '{"format":1,"versions":7,"leases":null}']) {
      await redis.command('HSET', '{Fleet}:services', 'a', damage);
      expect(await served()).toEqual({ a: ['one'] });
    }
    await redis.command('SADD', 'Fleet', 'ghost');
    await registry.remove('Fleet', 'ghost');
    expect((await registry.read('Fleet')).diagnostics).toEqual([]);
  });
});
