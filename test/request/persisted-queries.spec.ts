import { createHash } from 'node:crypto';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { PersistedQueryLink } from '@apollo/client/link/persisted-queries';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Registry } from '../../libs/registry/src/index.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startRedis } from '../support/redis.js';
import { get, TRANSPORTS } from './clients.js';
import { codeOf, useShop } from './shop.js';

const shop = useShop();
const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
const byHash = (query: string) => ({
  extensions: { persistedQuery: { version: 1, sha256Hash: sha256(query) } },
});
const REGISTERED = '{ registered: ping }';
const REGISTERED_ANSWER = { data: { registered: 'pong' } };

let redis: Awaited<ReturnType<typeof startRedis>>;
let first: AppGateway, second: AppGateway, strict: AppGateway, off: AppGateway;

beforeAll(async () => {
  redis = await startRedis();
  const start = (Mode: string) =>
    startGateway({
      subgraphs: [shop.subgraph],
      settings: { Redis: redis.url, PersistedQueries: { Mode }, Http: { Batching: true } },
    });
  first = await start('automatic');
  second = await start('automatic');
  strict = await start('only');
  off = await start('off');
  const manifest = new Map([sha256(REGISTERED), 'home-page'].map((id) => [id, REGISTERED]));
  await first.app.get(Registry).operations.register('Test', manifest);
});
afterAll(async () => {
  await Promise.all([first, second, strict, off].map((gateway) => gateway?.close()));
  await redis.close();
});

describe('automatic persisted queries', () => {
  it('are asked for once, and then known to every replica', async () => {
    const query = '{ shared: ping }';
    const miss = await get(first, byHash(query));
    expect([miss.status, miss.headers.get('cache-control')]).toEqual([200, 'no-store']);
    expect(miss.body.errors).toEqual([
      { message: 'PersistedQueryNotFound', extensions: { code: 'PERSISTED_QUERY_NOT_FOUND' } },
    ]);
    const result = { data: { shared: 'pong' } };
    expect((await first.post({ query, ...byHash(query) })).body).toEqual(result);
    expect((await get(second, byHash(query))).body).toEqual(result);
  });

  it('miss with status 200 whatever the client accepts, unlike an unknown id', async () => {
    const headers = { accept: 'application/graphql-response+json' };
    for (const gateway of [first, off]) {
      expect((await gateway.post(byHash('{ missing: ping }'), headers)).status).toBe(200);
    }
    expect((await first.post({ documentId: 'missing' }, headers)).status).toBe(404);
  });

  it("work with Apollo Client's link", async () => {
    const bodies: any[] = [];
    const recording: typeof fetch = (url, init) => {
      bodies.push(JSON.parse(init!.body as string));
      return fetch(url, init);
    };
    const http = new HttpLink({ uri: first.url, fetch: recording });
    const link = new PersistedQueryLink({ sha256 }).concat(http);
    const client = new ApolloClient({ link, cache: new InMemoryCache() });
    const ask = () => client.query({ query: gql('{ apollo: ping }'), fetchPolicy: 'no-cache' });
    for (let time = 0; time < 2; time++) expect((await ask()).data).toEqual({ apollo: 'pong' });
    expect(bodies.map((body) => 'query' in body)).toEqual([false, true, false]);
  });

  it("cannot be stored under another text's hash", async () => {
    const { status, body } = await first.post({ query: '{ ping }', ...byHash('{ victim: ping }') });
    expect([status, codeOf(body)]).toEqual([400, 'PERSISTED_QUERY_HASH_MISMATCH']);
    const later = await first.post(byHash('{ victim: ping }'));
    expect(codeOf(later.body)).toBe('PERSISTED_QUERY_NOT_FOUND');
  });

  it('are not stored unless they are valid', async () => {
    await first.post({ query: '{ nope }', ...byHash('{ nope }') });
    expect(codeOf((await first.post(byHash('{ nope }'))).body)).toBe('PERSISTED_QUERY_NOT_FOUND');
  });

  it('do not carry a mutation over GET', async () => {
    const query = 'mutation { order }';
    await first.post({ query, ...byHash(query) });
    expect((await get(first, byHash(query))).status).toBe(405);
    expect(shop.subgraph.requests).toHaveLength(1);
  });

  it('tell a client to stop sending hashes when they are off', async () => {
    const { body } = await off.post(byHash('{ ping }'));
    expect(body.errors[0].message).toBe('PersistedQueryNotSupported');
    expect((await off.post({ query: '{ ping }', ...byHash('{ ping }') })).body.data.ping).toBe(
      'pong',
    );
  });
});

describe('registered operations only', () => {
  it.each([
    ['hash', byHash(REGISTERED)],
    ['id', { documentId: 'home-page' }],
    ['doc_id, as Relay sends it', { doc_id: 'home-page', query: null }],
    ['prefixed hash', { documentId: `sha256:${sha256(REGISTERED)}` }],
    ['text', { query: REGISTERED }],
    ['id, whatever text comes with it', { documentId: 'home-page', query: 'mutation { order }' }],
  ])('runs one named by its %s', async (_name, sent) => {
    expect((await strict.post(sent)).body).toEqual(REGISTERED_ANSWER);
  });

  it('reads doc_id in a URL, and beside an empty query', async () => {
    expect((await get(strict, { doc_id: 'home-page' })).body).toEqual(REGISTERED_ANSWER);
    expect((await first.post({ doc_id: 'home-page', query: '' })).body).toEqual(REGISTERED_ANSWER);
  });

  it.each(TRANSPORTS)('refuses any other over %s', async (_name, send) => {
    expect(codeOf(await send(strict, '{ ping }'))).toBe('PERSISTED_QUERY_NOT_IN_LIST');
    expect(shop.subgraph.requests).toEqual([]);
  });

  it('does not count what a client persisted, here or on another replica', async () => {
    const sent = { query: '{ sneaky: ping }', ...byHash('{ sneaky: ping }') };
    expect((await first.post(sent)).status).toBe(200);
    expect((await strict.post(sent)).status).toBe(403);
    expect((await strict.post(byHash(sent.query))).status).toBe(403);
  });
});

describe('with Redis down', () => {
  beforeAll(async () => {
    await strict.post({ documentId: 'home-page' });
    await redis.stop();
  });

  it('automatic queries still work on each replica', async () => {
    const query = '{ alone: ping }';
    expect(codeOf((await first.post(byHash(query))).body)).toBe('PERSISTED_QUERY_NOT_FOUND');
    await first.post({ query, ...byHash(query) });
    expect((await first.post(byHash(query))).body).toEqual({ data: { alone: 'pong' } });
  });

  it('a registered operation that was used still runs, and no other does', async () => {
    expect((await strict.post({ documentId: 'home-page' })).body).toEqual(REGISTERED_ANSWER);
    const { status, body } = await strict.post({ query: '{ ping }' });
    expect([status, codeOf(body)]).toEqual([503, 'REGISTRY_UNAVAILABLE']);
  });
});
