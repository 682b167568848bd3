import { firstValueFrom } from 'rxjs';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { parseBackup, RedisRegistry } from '../../libs/registry/src/index.js';
import { closeAfterEach } from '../graph/support.js';
import { eventually } from '../support/eventually.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { fieldsOf, foreign, service } from './fixtures.js';

const use = closeAfterEach();
let redis: RedisServer;
let operator: RedisRegistry;
const connect = () => use(new RedisRegistry(redis.url));
const flush = () => redis.command('FLUSHALL');
const publish = (name: string, version: string) =>
  operator.publish('Shop', service(name, version, { version, url: `http://${version}` }));
const served = async () => fieldsOf(await operator.read('Shop'));
const register = (...ids: string[]) =>
  operator.operations.register('Shop', new Map(ids.map((id) => [id, `{ ${id} }`])));
const operationIds = async () => [...(await operator.operations.list('Shop')).keys()];

/** A gateway's registry that reads only when it is told to. */
async function gateway() {
  const registry = await connect();
  const read = () => firstValueFrom(registry.watch('Shop'));
  await read();
  return { read, operations: registry.operations };
}

/** Every kind of thing that operators leave in Redis. */
async function decideMuch() {
  for (const version of ['v1', 'v2', 'v3', 'v4']) await publish('a', version);
  await operator.deactivate('Shop', 'a', 'v4');
  await operator.rollback('Shop', 'a');
  await publish('gone', 'v1');
  await operator.remove('Shop', 'gone');
  await redis.publishPlainly('Shop', 'theirs', foreign('theirs', 'one'));
  await operator.history('Shop', 'theirs');
  await register('kept', 'dropped');
  await operator.operations.unregister('Shop', ['dropped']);
}

const everything = async () => ({
  state: await operator.read('Shop'),
  history: await operator.history('Shop', 'a'),
  changelog: await operator.changelog('Shop'),
  operations: await operationIds(),
  theirs: await redis.command('GET', 'Shop.theirs'),
});

beforeAll(async () => void (redis = await startRedis()));
afterAll(() => redis.close());
beforeEach(async () => {
  await flush();
  operator = await connect();
});

describe('after a flush', () => {
  it('a gateway writes back all that operators decided, and earlier SDL', async () => {
    await decideMuch();
    const [before, { read }] = [await everything(), await gateway()];
    await flush();
    await read();
    expect(await everything()).toEqual(before);
    const { version } = await (await connect()).rollback('Shop', 'a');
    expect([version.label, await served()]).toEqual(['v1', { a: ['v1'], theirs: ['one'] }]);
    expect((await publish('b', 'v1')).version.number).toBeGreaterThan(before.history[0].number);
  });

  it("another program's publication stays, even if it is only half made", async () => {
    await publish('a', 'v1');
    const { read } = await gateway();
    await flush();
    await redis.command('SET', 'Shop.a', JSON.stringify(foreign('a', 'theirs')));
    expect(fieldsOf(await read())).toEqual({ a: ['theirs'] });
  });

  it('a service writes back the rollback that keeps it out', async () => {
    await publish('a', 'v1');
    const instance = await connect();
    const lease = instance.hold('Shop', service('a', 'v2', { version: 'v2' }), { ttlMs: 400 });
    await lease.attempted;
    await operator.rollback('Shop', 'a');
    await eventually(() => expect(lease.state.exclusion).toContain('rolled back'));
    for (const damage of [flush, () => redis.command('DEL', 'Shop.a')]) {
      await damage();
      await eventually(async () => expect(Object.keys(await served())).toEqual(['a']));
      expect(await served()).toEqual({ a: ['v1'] });
    }
  });

  it.each([
    ['a restart does not undo a rollback', 'v3', 'v2'],
    ['a new release does', 'v5', 'v5'],
  ])('%s, even if it comes first', async (_, started, expected) => {
    await decideMuch();
    const { read } = await gateway();
    await flush();
    const definition = service('a', started, { version: started, url: `http://${started}` });
    await (await connect()).hold('Shop', definition).attempted;
    expect(fieldsOf(await read()).a).toEqual([expected]);
  });

  it.each([
    ['first', [0, 1, 0]],
    ['last', [1, 0, 1]],
  ])('the later decision wins when a gateway that missed it writes %s', async (_, order) => {
    for (const name of ['a', 'b']) await publish(name, 'v1');
    await publish('a', 'v2');
    await register('kept', 'dropped');
    const gateways = [await gateway()];
    await operator.rollback('Shop', 'a');
    await operator.remove('Shop', 'b');
    await operator.operations.unregister('Shop', ['dropped']);
    gateways.push(await gateway());
    await flush();
    for (const index of order) await gateways[index].read();
    expect([await served(), await operationIds()]).toEqual([{ a: ['v1'] }, ['kept']]);
  });

  it('a registered operation is never missed, and a removed one is at once', async () => {
    await register('only');
    const { operations } = await gateway();
    await flush();
    expect(await operations.registered('Shop', 'only')).toBe('{ only }');
    expect(await operationIds()).toEqual(['only']);
    await operator.operations.unregister('Shop', ['only']);
    expect(await operations.registered('Shop', 'only')).toBeUndefined();
    expect(await operationIds()).toEqual([]);
  });
});

it('writes back what Redis lost by going back in time', async () => {
  for (const version of ['v1', 'v2']) await publish('a', version);
  await redis.command('SAVE');
  await operator.rollback('Shop', 'a');
  const { read } = await gateway();
  await redis.restart();
  expect(fieldsOf(await read())).toEqual({ a: ['v1'] });
});

describe('a backup', () => {
  const save = async () => JSON.stringify(await operator.backup('Shop'));

  it('brings everything back, and changes nothing the second time', async () => {
    await decideMuch();
    await operator.saveLastGood('Shop', (await operator.read('Shop')).services);
    const [before, lastGood, text] = [
      await everything(),
      await operator.lastGood('Shop'),
      await save(),
    ];
    await flush();
    for (const attempt of ['first', 'second']) {
      expect(await operator.restore('Shop', parseBackup(text, attempt))).toEqual({ kept: [] });
      expect([await everything(), await operator.lastGood('Shop')]).toEqual([before, lastGood]);
    }
  });

  it('undoes later decisions only when told to, and gateways then leave that', async () => {
    await publish('a', 'v1');
    await register('one');
    const backup = parseBackup(await save(), 'file');
    await operator.remove('Shop', 'a');
    await operator.operations.unregister('Shop', ['one']);
    const { read } = await gateway();
    expect(await operator.restore('Shop', backup)).toEqual({ kept: ['a'] });
    expect([await served(), await operationIds()]).toEqual([{}, []]);
    await operator.restore('Shop', backup, { overwrite: true });
    expect([fieldsOf(await read()), await operationIds()]).toEqual([{ a: ['v1'] }, ['one']]);
  });

  it('is refused if it is cut short, damaged or of a newer format', async () => {
    await publish('a', 'v1');
    const text = await save();
    const edited = (change: object) => () =>
      parseBackup(JSON.stringify({ ...JSON.parse(text), ...change }), 'file');
    expect(() => parseBackup(text.slice(0, -9), 'file')).toThrow('not a whole file');
    expect(edited({ format: 2 })).toThrow('Upgrade nest-federation');
    expect(edited({ services: [{ member: 'a', record: null }] })).toThrow('"services" in file');
    expect(edited({ definitions: ['{}'] })).toThrow('is not a definition');
  });
});
