import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { readReply, serveGateway, type ServedGateway } from '../support/gateway.js';
import { overSocket } from './clients.js';
import { codeOf, useShop } from './shop.js';

const shop = useShop();
const PING = { query: '{ ping }' };
const PONG = { data: { ping: 'pong' } };
const SHOP = 'https://shop.example';

let gateway: ServedGateway;
beforeAll(async () => {
  gateway = await serveGateway({ subgraphs: [shop.subgraph] });
});
afterAll(() => gateway.close());

let edits = 0;
/** Each edit has a body limit of its own, by which to tell that it has taken effect. */
async function edit(settings: Record<string, object>) {
  const limit = 100_000 + ++edits;
  gateway.writeSettings({ ...settings, Limits: { ...settings.Limits, MaxBodyBytes: limit } });
  await eventually(async () => {
    expect((await gateway.post(' '.repeat(limit + 1))).text).toContain(`${limit} bytes`);
  });
}

describe('settings edited under serve', () => {
  it('switch batches on', async () => {
    await edit({});
    expect((await gateway.post([PING])).status).toBe(400);
    await edit({ Http: { Batching: true } });
    expect((await gateway.post([PING])).body).toEqual([PONG]);
  });

  it('switch introspection off, and leave __typename', async () => {
    const query = '{ __schema { queryType { name } } }';
    expect((await gateway.query(query)).data.__schema.queryType.name).toBe('Query');
    await edit({ Http: { Introspection: false } });
    await eventually(async () => expect((await gateway.query(query)).data).toBeUndefined());
    expect(await gateway.query('{ __typename }')).toEqual({ data: { __typename: 'Query' } });
  });

  it("reach the engine's limits", async () => {
    await edit({ Limits: { MaxTokens: 5 } });
    await eventually(async () => {
      const { status, body } = await gateway.post({ query: '{ a: ping b: ping }' });
      expect([status, codeOf(body)]).toEqual([400, 'LIMIT_EXCEEDED']);
    });
  });

  it('bound the operations in progress, and free a place when one ends', async () => {
    await edit({ Limits: { MaxConcurrentRequests: 2 } });
    const slow = [gateway.query('{ a: slow }'), gateway.query('{ b: slow }')];
    await eventually(() => expect(shop.gate.waiting).toBe(2));
    const { status, headers, body } = await gateway.post(PING);
    expect([status, headers.get('retry-after'), codeOf(body)]).toEqual([
      429,
      '1',
      'LIMIT_EXCEEDED',
    ]);
    expect((await fetch(`${gateway.origin}/health/ready`)).status).toBe(200);
    shop.gate.open();
    await Promise.all(slow);
    expect((await gateway.post(PING)).body).toEqual(PONG);
  });

  it('open CORS to the listed origins alone', async () => {
    const allowedFor = async (origin: string) =>
      (await gateway.post(PING, { origin })).headers.get('access-control-allow-origin');
    expect(await allowedFor(SHOP)).toBeNull();
    await edit({ Http: { Cors: { Origins: [SHOP], Credentials: true } } });
    expect(await allowedFor(SHOP)).toBe(SHOP);
    expect(await allowedFor(`${SHOP}.other.example`)).toBeNull();

    const refused = await gateway.post('{', { origin: SHOP });
    expect(Object.fromEntries(refused.headers)).toMatchObject({
      'access-control-allow-origin': SHOP,
      vary: 'Origin',
    });
    const preflight = await fetch(gateway.url, {
      method: 'OPTIONS',
      headers: {
        origin: SHOP,
        'access-control-request-method': 'POST',
        'access-control-request-headers': 'content-type,authorization',
      },
    });
    expect(preflight.status).toBe(204);
    expect(Object.fromEntries(preflight.headers)).toMatchObject({
      'access-control-allow-origin': SHOP,
      'access-control-allow-credentials': 'true',
      'access-control-allow-headers': 'content-type,authorization',
      'access-control-max-age': '600',
    });
  });
});

describe('GraphiQL', () => {
  const open = async (search = '') =>
    readReply(await fetch(gateway.url + search, { headers: { accept: 'text/html' } }));

  it('loads every file from the gateway itself, and serves no other', async () => {
    await edit({});
    const files = [...(await open()).text.matchAll(/(?:src|href)="(?!data:)(.*?)"/g)];
    expect(files).toHaveLength(6);
    for (const [, address] of files) {
      const { status, headers } = await open(address);
      expect([status, headers.get('content-type')]).toEqual([
        200,
        expect.stringMatching(/script|css/),
      ]);
    }
    expect((await open('?graphiql=..')).status).toBe(404);
  });

  it('can be switched off', async () => {
    await edit({ Http: { Graphiql: false } });
    expect([(await open()).status, (await open('?graphiql=start.js')).status]).toEqual([400, 400]);
  });
});

describe('CSRF prevention', () => {
  const cookie = 'session=1';
  const postForm = async (headers = {}) => {
    const body = new FormData();
    body.set('operations', JSON.stringify({ query: 'mutation { order }' }));
    body.set('map', '{}');
    return readReply(await fetch(gateway.url, { method: 'POST', body, headers }));
  };

  it('takes a multipart form only with a header that needs a preflight request', async () => {
    await edit({ Uploads: { Enabled: true } });
    const { status, body } = await postForm();
    expect([status, codeOf(body)]).toEqual([403, 'CSRF_PREVENTED']);
    expect(shop.subgraph.requests).toEqual([]);
    const allowed = await postForm({ 'apollo-require-preflight': 'true' });
    expect(allowed.body).toEqual({ data: { order: 'ordered' } });
  });

  it("takes a page's WebSocket only from the gateway's origin or a listed one", async () => {
    await edit({ Http: { Cors: { Origins: [SHOP], Credentials: true } } });
    const from = (origin: string) => overSocket(gateway, PING.query, { origin, cookie });
    expect(await from('https://other.example')).toEqual({
      handshakeError: expect.stringContaining('403'),
    });
    expect(await from(SHOP)).toEqual(PONG);
    expect(await from(gateway.origin)).toEqual(PONG);
  });

  it('lets any origin open a WebSocket under "*", but not with cookies', async () => {
    const origin = 'https://other.example';
    await edit({});
    expect((await overSocket(gateway, PING.query, { origin })).handshakeError).toContain('403');
    await edit({ Http: { Cors: { Origins: ['*'] } } });
    expect(await overSocket(gateway, PING.query, { origin })).toEqual(PONG);
    expect((await overSocket(gateway, PING.query, { origin, cookie })).handshakeError).toContain(
      '403',
    );
  });

  it('can be switched off', async () => {
    await edit({ Uploads: { Enabled: true }, Http: { Csrf: false } });
    expect((await postForm()).status).toBe(200);
    const origin = 'https://other.example';
    expect(await overSocket(gateway, PING.query, { origin, cookie })).toEqual(PONG);
  });
});
