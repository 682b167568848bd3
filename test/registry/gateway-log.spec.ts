import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { type AppGateway, startGateway } from '../support/gateway.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { foreign } from './fixtures.js';

describe("a gateway's log", () => {
  let redis: RedisServer;
  let gateway: AppGateway;
  const fields = async () =>
    (await gateway.query('{ __type(name: "Query") { fields { name } } }')).data.__type.fields;

  beforeAll(async () => {
    redis = await startRedis({
      config: () => ['requirepass older-secret'],
      client: { password: 'older-secret' },
    });
    await redis.publishPlainly('Test', 'a', foreign('a', 'one'));
    const Redis = `redis://app:newer-secret@127.0.0.1:${redis.port}`;
    const settings = { Redis, Limits: { MaxDefinitionBytes: 2000 } };
    gateway = await startGateway({ settings, waitUntilReady: false });
  });
  afterAll(async () => {
    await gateway.close();
    await redis.close();
  });

  it('names a refused password without showing it, until Redis accepts it', async () => {
    await eventually(() => expect(gateway.log()).toContain('WRONGPASS'));
    await redis.command('ACL', 'SETUSER', 'app', 'on', '>newer-secret', '~*', '&*', '+@all');
    await eventually(async () => expect(await fields()).toEqual([{ name: 'one' }]));
    expect(gateway.log()).not.toContain('secret');
  });

  it('names a definition over the size limit, whose last good version stays', async () => {
    await redis.publishPlainly('Test', 'a', foreign('a', 'x'.repeat(2000)));
    await eventually(() =>
      expect(gateway.log()).toContain('Test.a is over the limit of 2000 bytes'),
    );
    expect(await fields()).toEqual([{ name: 'one' }]);
  });
});
