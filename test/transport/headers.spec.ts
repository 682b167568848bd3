import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { GatewayPlugin, type GatewayRequest } from '../../libs/gateway/src/index.js';
import { PLATFORMS, startGateway, type AppGateway } from '../support/gateway.js';
import { answerWith, ITEM, startShop, type Shop } from './shop.js';

let shop: Shop;
beforeAll(async () => void (shop = await startShop()));
afterEach(() => shop.reset());
afterAll(() => shop.close());

describe('with no header rules', () => {
  let gateway: AppGateway;
  beforeAll(async () => void (gateway = await startGateway({ subgraphs: [shop.a, shop.b] })));
  afterAll(() => gateway.close());

  it('nothing of the client reaches a subgraph but the request id', async () => {
    const sent = { authorization: 'Bearer t', cookie: 'a=1', 'x-user': 'u', 'x-request-id': 'r1' };
    await gateway.query(ITEM, {}, sent);
    const { headers } = shop.a.requests[0];
    expect(Object.keys(headers).sort().join(' ')).toBe(
      'accept accept-encoding connection content-length content-type host user-agent x-request-id',
    );
    expect(headers['x-request-id']).toBe('r1');
  });

  it('nothing of a subgraph reaches the client but its cookies', async () => {
    answerWith(shop.a, { 'set-cookie': 'node=3', 'x-internal': 'yes' });
    const { headers } = await gateway.post({ query: ITEM });
    expect([headers.get('set-cookie'), headers.get('x-internal')]).toEqual(['node=3', null]);
  });

  it.each([
    ['public, max-age=60', 'public, max-age=30', 'public, max-age=30'],
    ['public, max-age=60', 'private, max-age=90', 'private, max-age=60'],
    ['public, max-age=60', 'private, no-store', 'no-store'],
    ['public, max-age=60', undefined, 'no-store'],
    [undefined, 'public, max-age=60', 'no-store'],
  ])('the strictest of Cache-Control %s and %s is %s', async (ofA, ofB, expected) => {
    if (ofA) answerWith(shop.a, { 'cache-control': ofA });
    if (ofB) answerWith(shop.b, { 'Cache-Control': ofB });
    expect((await gateway.post({ query: ITEM })).headers.get('cache-control')).toBe(expected);
  });

  describe('a subgraph response that is public', () => {
    const PUBLIC = { 'cache-control': 'public, max-age=60' };
    const policyOf = async (query: string, headers = {}) =>
      (await gateway.post({ query }, headers)).headers.get('cache-control');

    it('is not stored if the result has an error', async () => {
      answerWith(shop.a, PUBLIC);
      shop.b.answerRaw('{"errors":[{"message":"no"}]}', 200, PUBLIC);
      expect(await policyOf(ITEM)).toBe('no-store');
    });

    it('is not stored for a mutation', async () => {
      answerWith(shop.a, PUBLIC);
      expect(await policyOf('mutation { make { id } }')).toBe('no-store');
    });

    it('is private for a caller with credentials', async () => {
      answerWith(shop.a, PUBLIC);
      expect(await policyOf('{ whoami }', { authorization: 'u1' })).toBe('private, max-age=60');
    });

    it('keeps its Vary, and loses the time it has spent in a cache', async () => {
      answerWith(shop.a, { ...PUBLIC, age: '20', vary: 'Accept-Language' });
      const { headers } = await gateway.post({ query: '{ whoami }' });
      expect(headers.get('cache-control')).toBe('public, max-age=40');
      expect(headers.get('vary')).toContain('accept-language');
    });
  });

  it.each([
    ['whose subgraphs state no policy', ITEM],
    ['that the next schema may make valid', '{ item { color } }'],
  ])('a GET %s is not stored', async (_name, query) => {
    const response = await fetch(`${gateway.url}?query=${encodeURIComponent(query)}`);
    expect(response.headers.get('cache-control')).toBe('no-store');
  });
});

describe.each(PLATFORMS)('with header rules, on %s', (platform) => {
  let gateway: AppGateway;
  beforeAll(async () => {
    gateway = await startGateway({
      platform,
      subgraphs: [
        { ...shop.a, settings: { Headers: { 'X-Key': 'of a' } } },
        {
          ...shop.b,
          url: shop.b.url.replace('//', '//user:p%40ss@'),
          settings: { ForwardHeaders: ['X-Tenant-*'] },
        },
      ],
      settings: {
        Headers: { Forward: ['*', '!x-secret'], PassBack: ['*', '!x-internal'] },
        SubgraphCalls: { Headers: { 'x-key': 'of all', 'x-from': 'gateway' } },
      },
    });
  });
  afterAll(() => gateway.close());

  it('the gateway owns the headers of each hop, even when all are forwarded', async () => {
    const headers = {
      'content-type': 'application/json; charset=utf-8',
      'content-encoding': 'gzip',
      'transfer-encoding': 'chunked',
      'accept-encoding': 'zstd',
      accept: 'application/json',
      connection: 'close, x-hop',
      'x-hop': 'mine',
      'proxy-authorization': 'Basic eA==',
      'x-secret': 'kept',
      'x-user': 'u1',
    };
    await new Promise((resolve) => {
      const sent = request(gateway.url, { method: 'POST', headers }, (res) =>
        resolve(res.resume()),
      );
      sent.end(gzipSync('{"query":"{item{name}}"}'));
    });
    const [received] = shop.a.requests;
    expect(received.headers).toEqual({
      host: new URL(shop.a.url).host,
      connection: 'keep-alive',
      'user-agent': 'nest-federation',
      accept: 'application/graphql-response+json, application/json',
      'accept-encoding': 'gzip, br',
      'content-type': 'application/json',
      'content-length': String(received.text.length),
      'x-request-id': expect.any(String),
      'x-user': 'u1',
      'x-key': 'of a',
      'x-from': 'gateway',
    });
  });

  it('each subgraph gets its own choice, and a client cannot replace a static header', async () => {
    await gateway.query(ITEM, {}, { 'x-key': 'forged', 'x-user': 'u1', 'x-tenant-id': 't' });
    expect(shop.a.requests[0].headers).toMatchObject({ 'x-key': 'of a', 'x-user': 'u1' });
    expect(shop.b.requests[0].headers).toMatchObject({
      'x-key': 'of all',
      'x-tenant-id': 't',
      authorization: `Basic ${btoa('user:p@ss')}`,
    });
    expect(shop.b.requests[0].headers).not.toHaveProperty('x-user');
  });

  it('other headers come back too, but none that describes the response itself', async () => {
    answerWith(shop.a, { 'x-cost': '2', 'x-internal': 'yes', 'access-control-allow-origin': '*' });
    answerWith(shop.b, { 'x-cost': '5', 'content-type': 'text/plain' });
    const { headers, body } = await gateway.post({ query: ITEM });
    expect(body.data.item.stock).toBe(3);
    expect(headers.get('x-cost')).toBe('2, 5');
    expect(headers.has('x-internal') || headers.has('access-control-allow-origin')).toBe(false);
  });
});

describe.each(PLATFORMS)('cookies on %s', (platform) => {
  describe.each([
    ['by default', {}],
    ['under a wildcard', { Headers: { PassBack: ['*'] } }],
  ])('%s', (_name, settings) => {
    let gateway: AppGateway;
    beforeAll(async () => {
      gateway = await startGateway({ platform, subgraphs: [shop.a, shop.b], settings });
    });
    afterAll(() => gateway.close());

    it('each cookie comes back on its own line', async () => {
      const dated = 'a=1; Expires=Fri, 01 Jan 2038 00:00:00 GMT';
      answerWith(shop.a, { 'set-cookie': [dated, 'b=2'] });
      answerWith(shop.b, { 'Set-Cookie': 'c=3' });
      const { headers } = await gateway.post({ query: ITEM });
      expect(headers.getSetCookie()).toEqual([dated, 'b=2', 'c=3']);
    });

    it('a response that sets a cookie is never public', async () => {
      answerWith(shop.a, { 'set-cookie': 'a=1', 'cache-control': 'public, max-age=60' });
      const { headers } = await gateway.post({ query: '{ whoami }' });
      expect(headers.get('cache-control')).toBe('private, max-age=60');
    });

    it('a cookie keeps its bytes', async () => {
      const cookie = Buffer.from('name=Zoë').toString('latin1');
      answerWith(shop.a, { 'set-cookie': cookie });
      expect((await gateway.post({ query: ITEM })).headers.getSetCookie()).toEqual([cookie]);
    });

    it("one caller's cookie does not reach the next", async () => {
      answerWith(shop.a, { 'set-cookie': 'a=1' });
      await gateway.post({ query: ITEM });
      shop.reset();
      expect((await gateway.post({ query: ITEM })).headers.getSetCookie()).toEqual([]);
    });
  });
});

it.each([
  [[], []],
  [['X-Cost', 'Content-Length', 'x-hop'], ['x-cost']],
  [['x_rank'], ['x_rank']],
])('PassBack %j passes %j, and no cookie', async (PassBack, expected) => {
  const sent = { 'set-cookie': 'a=1', 'X-COST': '2', x_rank: '1', 'x-hop': '1' };
  answerWith(shop.a, { ...sent, connection: 'x-hop' });
  const gateway = await startGateway({ subgraphs: [shop.a], settings: { Headers: { PassBack } } });
  const { headers } = await gateway.post({ query: '{ whoami }' }).finally(gateway.close);
  const names = Object.keys(sent).map((name) => name.toLowerCase());
  expect(names.filter((name) => headers.has(name))).toEqual(expected);
});

it('a public response is not shared once a plugin has named the caller, or has failed', async () => {
  @GatewayPlugin()
  class ApiKeys {
    onRequest(request: GatewayRequest) {
      request.subgraphHeaders = { 'x-user': String(request.headers['x-key'] ?? '') };
    }

    onResponse({ headers }: GatewayRequest) {
      if (headers['x-fail']) throw new Error('failed');
    }
  }
  answerWith(shop.a, { 'cache-control': 'public, max-age=60', vary: 'x-user' });
  const gateway = await startGateway({ subgraphs: [shop.a], providers: [ApiKeys] });
  const callers: Record<string, string>[] = [{}, { 'x-key': 'u1' }, { 'x-fail': '1' }];
  const responses = await Promise.all(
    callers.map((headers) => gateway.post({ query: '{ whoami }' }, headers)),
  ).finally(gateway.close);
  expect(responses.map(({ headers }) => headers.get('cache-control'))).toEqual([
    'public, max-age=60',
    'private, max-age=60',
    'no-store',
  ]);
});
