import { readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { firstValueFrom } from 'rxjs';
import { GatewaySchema } from '../../libs/gateway/src/public.js';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { closeAfterEach, fieldsOf, untilFields } from '../graph/support.js';
import { type AppGateway, startGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startRedis } from '../support/redis.js';
import { service } from './fixtures.js';

/** A gateway and publishers of the first release wrote these two files. Never edit them. */
const commands: string[][] = JSON.parse(
  readFileSync('test/registry/first-release-redis.json', 'utf8'),
);
const snapshot = readFileSync('test/registry/first-release-snapshot.json', 'utf8');

const use = closeAfterEach();
const servicesOf = ({ app }: AppGateway) =>
  app.get(GatewaySchema).services.map(({ name, versions, url }) => [name, versions, url]);
const PUBLISHED = [
  ['orders', ['v3'], 'http://green.test/graphql'],
  ['stock', ['s2', 's1'], 'http://stock.test/graphql'],
  ['reviews', ['w1'], 'http://reviews.test/graphql'],
];

describe('what the first release stored', () => {
  it('is served from Redis, and can be carried on by release', async () => {
    const redis = await use(startRedis());
    for (const [name, ...values] of commands) await redis.command(name, ...values);
    const gateway = await use(
      startGateway({ settings: { FederationName: 'Shop', Redis: redis.url } }),
    );
    expect(servicesOf(gateway)).toEqual(PUBLISHED);
    expect(await fieldsOf(gateway)).toEqual(['count', 'stars', 'tax', 'total']);

    const registry = await use(new RedisRegistry(redis.url));
    expect((await registry.read('Shop')).removed).toEqual(['legacy']);
    expect([...(await registry.operations.list('Shop')).keys()]).toEqual(['sky']);
    const [, , ...changelog] = commands.find(([, key]) => key === '{Shop}:changelog')!;
    expect(await redis.command('LRANGE', '{Shop}:changelog', 0, -1)).toEqual(changelog);
    const history = await registry.history('Shop', 'orders');
    expect(history.map(({ label, active }) => `${label} ${active}`)).toEqual([
      'v4 false',
      'v3 true',
      'v2 true',
      'v1 true',
    ]);

    await registry.rollback('Shop', 'orders');
    await untilFields(gateway, ['count', 'stars', 'total']);
    expect(servicesOf(gateway)[0]).toEqual(['orders', ['v2'], 'http://blue.test/graphql']);
    // Only `active` keeps the first release's instances of v3 from taking over again.
    const record = JSON.parse(await redis.command('HGET', '{Shop}:services', 'orders'));
    expect(record).toMatchObject({
      format: 1,
      versions: [true, true, false, false].map((active) => ({ active })),
    });
  });

  it('is not entered in the changelog a second time', async () => {
    const redis = await use(startRedis());
    const registry = await use(new RedisRegistry(redis.url));
    const publish = async (version: string) => {
      await registry.publish('Shop', service('a', version, { version }));
      return JSON.parse(await redis.command('HGET', '{Shop}:services', 'a'));
    };
    const [{ logged }, record] = [await publish('v1'), await publish('v2')];
    // That release keeps the properties that it does not know as they were.
    await redis.command('HSET', '{Shop}:services', 'a', JSON.stringify({ ...record, logged }));
    await firstValueFrom(registry.watch('Shop'));
    expect((await registry.changelog('Shop')).map(({ label }) => label)).toEqual(['v2', 'v1']);
  });

  it('is served from its snapshot file while Redis and the polled service are down', async () => {
    const down = `127.0.0.1:${await unusedPort()}`;
    const gateway = await use(
      startGateway({
        subgraphs: [{ name: 'weather', url: `http://${down}/graphql`, settings: { Poll: true } }],
        settings: { FederationName: 'Shop', Redis: `redis://${down}`, SnapshotFile: 'state.json' },
        files: { 'state.json': snapshot },
      }),
    );
    expect(servicesOf(gateway)).toEqual([['weather', [], `http://${down}/graphql`], ...PUBLISHED]);
    expect(await fieldsOf(gateway)).toEqual(['count', 'stars', 'tax', 'total', 'weather']);
    expect(gateway.log()).not.toContain('state.json');
  });
});
