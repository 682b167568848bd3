import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { updatesOf } from '../../libs/gateway/src/traffic/recording/tables.js';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { closeAfterEach, untilFields } from '../graph/support.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import type { TestSubgraph } from '../support/subgraph.js';
import { repeat, startService, trafficOf } from './support.js';

const use = closeAfterEach();
const as = (client: string) => ({ 'apollographql-client-name': client });
let books: TestSubgraph;

beforeAll(async () => void (books = await startService('books')));
afterAll(() => books.close());

describe('two replicas with one Redis', () => {
  let redis: RedisServer;
  let registry: RedisRegistry;
  let first: AppGateway;
  let second: AppGateway;
  let traffic: ReturnType<typeof trafficOf>;
  const publish = (version: string, more = '') =>
    registry.publish('Test', {
      name: 'books',
      document: books.sdl.replace('): Int', '): Int @cost(weight: 3)') + more,
      extensionDocuments: [],
      url: books.url,
      version,
    });
  const untilCount = (count: number, scope = 'federation') =>
    eventually(async () =>
      expect(await traffic.series()).toMatchObject({ scope, totals: { count } }),
    );

  beforeAll(async () => {
    redis = await startRedis();
    registry = new RedisRegistry(redis.url);
    await publish('v1');
    const settings = { Redis: redis.url, Cost: { Max: 100 } };
    second = await startGateway({ settings });
    // Nest has one logger for the process, which the last app sets.
    first = await startGateway({ settings: { ...settings, Admin: { Port: 0 } } });
    traffic = trafficOf(first);

    await repeat(3, () => first.query('query Shelf { books(text: "secret") }', {}, as('web')));
    const query = 'query Shelf($text: String) { books(text: $text) }';
    const headers = { ...as('app'), authorization: 'Bearer secret' };
    await repeat(2, () => second.query(query, { text: 'secret' }, headers));
    await second.query('query Typo { secret }', {}, as('app'));
    await second.post('{');
    books.answerRaw('down', 503);
    await second.query('{ books }', {}, as('app'));
    books.reset();
    await untilCount(8);
  });
  afterAll(async () => {
    for (const item of [first, second, registry, redis]) await item.close();
  });

  it.each([
    ['hour', 61],
    ['day', 97],
  ])('add up their traffic of the last %s', async (range, length) => {
    const { points, totals, step, now } = await traffic.series(`range=${range}`);
    expect(totals).toMatchObject({ count: 8, errors: 3, latency: { p99: expect.any(Number) } });
    expect(points.reduce((sum, { count }) => sum + count, 0)).toBe(8);
    expect([points.length, points.at(-1)!.at]).toEqual([length, now - (now % step)]);
    const calls = await traffic.series(`range=${range}&subgraph=books`);
    expect(calls.totals).toMatchObject({ count: 6, errors: 1 });
    expect(await traffic.top(`range=${range}`)).toMatchObject({
      operations: [
        { name: 'Shelf', count: 5, errors: 0, cost: { total: 15, mean: 3 } },
        { name: '(refused)', count: 2, errors: 2 },
        { name: '(anonymous)', count: 1, errors: 1 },
      ],
      clients: [
        { name: 'app', count: 4, errors: 2 },
        { name: 'web', count: 3, errors: 0 },
        { name: 'unknown', count: 1 },
      ],
      subgraphs: [{ name: 'books', count: 6 }],
    });
  });

  it('refuse another range', async () => {
    expect((await traffic.send('series?range=constructor')).status).toBe(400);
  });

  it('store no value or token, and nothing for good', async () => {
    const keys: string[] = await redis.command('KEYS', '{Test}:traffic:*');
    expect(keys.length).toBeGreaterThan(8);
    for (const key of keys) {
      expect(await redis.command('TTL', key)).toBeGreaterThan(0);
      if ((await redis.command('TYPE', key)) !== 'hash') continue;
      expect((await redis.command('HGETALL', key)).join()).not.toContain('secret');
      for (const text of await redis.command('HVALS', key)) expect(JSON.parse(text).format).toBe(1);
    }
  });

  it('mark releases of code alone and rollbacks, and log them', async () => {
    const untilLogged = (line: RegExp) => eventually(() => expect(first.log()).toMatch(line));
    await publish('v2');
    await untilLogged(
      /Still serving schema \w+ of 1 subgraph: "books" kept its schema \(release "v2", was "v1"\)/,
    );
    await publish('v3', ' type Book { id: ID } extend type Query { book: Book }');
    await untilLogged(/Serving schema .*"books" changed its schema \(release "v3", was "v2"\)/);
    await registry.rollback('Test', 'books');
    await untilLogged(/\(release "v2", was "v3"\)/);
    expect((await traffic.series('subgraph=books')).publications).toMatchObject([
      { action: 'publish', release: 'v1', changesSchema: true },
      { action: 'publish', release: 'v2', changesSchema: false },
      { action: 'publish', release: 'v3', changesSchema: true },
      { action: 'rollback', release: 'v2', changesSchema: true },
    ]);
    expect((await traffic.series('subgraph=other')).publications).toEqual([]);
  });

  it('list each other, with the schema that each serves', async () => {
    const [, id] = [...first.log().matchAll(/Serving schema (\w+)/g)].at(-1)!;
    await eventually(async () =>
      expect(await traffic.replicas()).toMatchObject([
        { isSelf: false, schemaIds: [id], workers: 1 },
        { isSelf: true, schemaIds: [id], workers: 1 },
      ]),
    );
  });

  it('list what every step of a day holds', async () => {
    const settings = { FederationName: 'Old', Redis: redis.url, Admin: { Port: 0 } };
    const gateway = await use(startGateway({ subgraphs: [books], settings }));
    // Not the oldest step, which may leave the range at any moment.
    const updates = Array.from({ length: 96 }, (_, age) =>
      updatesOf('subgraphs', [['books', { count: 1 }]], Date.now() - age * 15 * 60_000),
    ).flat();
    await registry.traffic.add('Old', { process: 'old', sequence: 1, updates });
    expect((await trafficOf(gateway).top('range=day')).subgraphs).toMatchObject([{ count: 96 }]);
  });

  it('go on without Redis, and store later what they counted meanwhile', async () => {
    await redis.command('SAVE');
    await redis.stop();
    for (const gateway of [first, second]) {
      expect(await gateway.query('{ books }')).toEqual({ data: { books: 1 } });
    }
    await untilCount(4, 'replica');
    expect(await traffic.health()).toMatchObject({ warning: expect.stringContaining('Redis') });
    await redis.start();
    await untilCount(10);
  });

  it('store their last traffic as they stop, and leave the list', async () => {
    const third = await startGateway({ settings: { Redis: redis.url } });
    await third.query('{ books }');
    await third.close();
    await untilCount(11);
    expect((await traffic.replicas()).length).toBeLessThanOrEqual(2);
  });
});

describe('a gateway without Redis', () => {
  it('shows its own traffic, cache hits and the changes to a schema file', async () => {
    const settings = { Admin: { Port: 0 }, Cache: { Enabled: true } };
    const gateway = await use(startGateway({ subgraphs: [books], settings }));
    const traffic = trafficOf(gateway);
    books.answerRaw('{"data":{"books":1}}', 200, { 'cache-control': 'max-age=600' });
    await repeat(3, () => gateway.query('{ books }', {}, as('__proto__')));
    books.reset();
    await eventually(async () =>
      expect(await traffic.series()).toMatchObject({
        scope: 'replica',
        totals: { count: 3 },
        cache: { hits: 2, misses: 1 },
      }),
    );
    expect(await traffic.top()).toMatchObject({
      clients: [{ name: '__proto__', count: 3 }],
      subgraphs: [{ name: 'books', count: 1 }],
    });

    writeFileSync(join(dirname(gateway.settingsFile), 'books.graphql'), 'type Query { more: Int }');
    gateway.writeSettings({ ...settings, PollInterval: 60_000 });
    await untilFields(gateway, ['more']);
    await eventually(async () =>
      expect((await traffic.series()).publications).toMatchObject([
        { subgraph: 'books', action: 'publish', changesSchema: true },
      ]),
    );
  });

  it('counts a subscription that its subgraph turns down as one error', async () => {
    const sdl = `${books.sdl} type Subscription { added: Int }`;
    const subgraphs = [{ name: 'books', url: `http://127.0.0.1:${await unusedPort()}`, sdl }];
    const gateway = await use(startGateway({ subgraphs, settings: { Admin: { Port: 0 } } }));
    const response = await fetch(`${gateway.url}?query=subscription Added { added }`, {
      headers: { accept: 'text/event-stream' },
    });
    expect(await response.text()).toContain('SUBGRAPH_UNAVAILABLE');
    const once = { count: 1, errors: 1 };
    await eventually(async () => {
      expect((await trafficOf(gateway).series()).totals).toMatchObject(once);
    });
    expect(await trafficOf(gateway).top()).toMatchObject({
      operations: [{ name: 'Added', ...once }],
      clients: [once],
    });
  });

  it('keeps a busy name, and every count, through a flood of long names', async () => {
    const settings = {
      Admin: { Port: 0 },
      Http: { Batching: true },
      Limits: { MaxBatchSize: 100 },
    };
    const gateway = await use(startGateway({ subgraphs: [books], settings }));
    const named = (name: string) => ({ query: `query ${name} { __typename }` });
    await repeat(6, (batch) => {
      const flood = Array.from({ length: 90 }, (_, at) =>
        named(`N${batch}_${at}`.padEnd(500, 'x')),
      );
      return gateway.post([...flood, ...Array(10).fill(named('Busy'))], as('c'.repeat(5000)));
    });
    await eventually(async () => {
      const { operations, clients } = await trafficOf(gateway).top();
      expect(operations.slice(0, 2)).toMatchObject([
        { name: '(other)', count: 600 - 60 - 199 },
        { name: 'Busy', count: 60 },
      ]);
      expect(operations).toHaveLength(201);
      expect(clients).toMatchObject([{ name: 'c'.repeat(64), count: 600 }]);
    });
  });
});
