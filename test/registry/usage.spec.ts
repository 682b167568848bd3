import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { runCli } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { startGateway } from '../support/gateway.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

const SDL = 'type Query { greet(name: String): String  unused: Int }';
const IOS = { 'apollographql-client-name': 'ios', 'apollographql-client-version': '4.2' };

describe('usage', () => {
  let redis: RedisServer;
  let subgraph: TestSubgraph;
  let registry: RedisRegistry;
  const start = (Usage: object) => startGateway({ settings: { Redis: redis.url, Usage } });
  const cli = (words: string, input?: string) =>
    runCli([...words.split(' '), '--redis', redis.url, '--federation', 'Test'], { input });
  const counts = async () =>
    (await registry.usage.read('Test', 1)).map(({ client, count }) => [client, count]);

  beforeAll(async () => {
    redis = await startRedis();
    subgraph = await startSubgraph({
      name: 'a',
      sdl: SDL,
      resolvers: { Query: { greet: () => 'hi' } },
    });
    registry = new RedisRegistry(redis.url);
    await registry.publish('Test', {
      name: 'a',
      document: SDL,
      extensionDocuments: [],
      url: subgraph.url,
    });
  });
  afterAll(async () => {
    await registry.close();
    await Promise.all([subgraph.close(), redis.close()]);
  });

  it('is off by default, and then excuses no breaking change', async () => {
    const gateway = await start({});
    await gateway.query('{ greet }');
    await gateway.close();
    expect(await counts()).toEqual([]);
    const check = await cli('check --name a --unused-days 7', SDL.replace('unused: Int', ''));
    expect(check).toMatchObject({ code: 1, stderr: expect.stringContaining('Usage.Enabled') });
  });

  it('is written at shutdown, with an expiry and without values', async () => {
    const gateway = await start({ Enabled: true, FlushInterval: '1h', RetentionDays: 2 });
    await gateway.query('query Hello { greet(name: "private") }', {}, IOS);
    await gateway.query('query Hello($n: String) { greet(name: $n) }', { n: 'private' }, IOS);
    await gateway.close();
    expect(await counts()).toEqual([['ios', 2]]);
    const keys = await redis.command('KEYS', '*usage*');
    expect(keys).toHaveLength(2);
    for (const key of keys) {
      expect(String(await redis.command('HGETALL', key))).not.toContain('private');
      expect(Math.round((await redis.command('TTL', key)) / 86_400)).toBe(3);
    }
  });

  it('passes what nobody used, and names who used the rest', async () => {
    const [unused, used, list] = await Promise.all([
      cli('check --name a --unused-days 7', SDL.replace('unused: Int', '')),
      cli('check --name a --unused-days 7', SDL.replace('(name: String)', '')),
      cli('usage --of Query.greet'),
    ]);
    expect(unused).toMatchObject({ code: 0, stdout: expect.stringContaining('not used') });
    expect(used).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('used by ios 4.2 in Hello: 2 requests'),
    });
    expect(list.stdout).toMatch(/\n2 +ios +4\.2 +Hello\n$/);
  });

  it('outlasts an outage of Redis', async () => {
    const gateway = await start({ Enabled: true, FlushInterval: 50 });
    try {
      await redis.stop();
      expect(await gateway.query('{ greet }')).toEqual({ data: { greet: 'hi' } });
      await eventually(() => expect(gateway.log()).toContain('Counts are kept for later'));
      await redis.start();
      await eventually(async () => expect(await counts()).toEqual([['unknown', 1]]));
    } finally {
      await gateway.close();
    }
  });
});
