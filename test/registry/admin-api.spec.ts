import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { AdminServer } from '../../libs/gateway/src/admin/index.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

const TOKEN = { authorization: 'Bearer s3cret' };
const V1 = 'type Query { lamp: String }';
const V2 = 'type Query { lamp: String  watts: Int }';

describe('the HTTP API', () => {
  let redis: RedisServer;
  let lamps: TestSubgraph;
  let gateway: AppGateway;

  /** Through node:http, as fetch does not let a caller choose the Host. */
  async function call(method: string, path: string, body?: unknown, headers: object = TOKEN) {
    const req = request(gateway.app.get(AdminServer).url + path, {
      method,
      headers: { ...headers },
    });
    req.end(typeof body === 'string' ? body : JSON.stringify(body));
    const [res] = await once(req, 'response');
    const response = await text(res);
    const isJson = res.headers['content-type'].includes('json');
    return { status: res.statusCode, body: isJson ? JSON.parse(response) : response };
  }
  const submit = (route: string, version: string, type_defs: string, name = 'lamps') =>
    call('POST', `/schema/${route}`, { name, version, type_defs, url: lamps.url });
  const versionsIn = ({ body }: any) => body.data.map((it: any) => `${it.name} ${it.version}`);
  const latest = async () => versionsIn(await call('GET', '/schema/latest'));

  beforeAll(async () => {
    redis = await startRedis();
    const resolvers = { Query: { lamp: () => 'lit', watts: () => 40 } };
    lamps = await startSubgraph({ name: 'lamps', sdl: V2, resolvers });
    const settings = { Redis: redis.url, OnConflict: 'error', Admin: { Port: 0, Token: 's3cret' } };
    gateway = await startGateway({ settings, waitUntilReady: false });
  });
  afterAll(async () => {
    await gateway.close();
    await Promise.all([lamps.close(), redis.close()]);
  });

  it('starts empty', async () => {
    expect(await call('GET', '/health')).toEqual({ status: 200, body: 'ok' });
    expect(await latest()).toEqual([]);
    expect(await call('GET', '/schema/supergraph')).toEqual({ status: 200, body: '' });
    expect((await submit('diff', 'v1', V1)).body).toEqual({ success: true });
    expect((await call('GET', '/nowhere')).status).toBe(404);
  });

  it('stores a push, which the gateway then serves', async () => {
    expect((await submit('push', 'v1', V1)).body).toEqual({
      success: true,
      data: {
        ...{ id: 1, service_id: 1, schema_id: 1, name: 'lamps', version: 'v1', is_active: 1 },
        ...{ url: lamps.url, type_defs: V1, added_time: expect.stringMatching(/^\d{4}-.*Z$/) },
      },
    });
    await submit('push', 'v2', V2);
    expect((await call('GET', '/schema/supergraph')).body).toContain('watts');
    await eventually(async () =>
      expect(await gateway.query('{ watts }')).toEqual({ data: { watts: 40 } }),
    );
  });

  it('takes an old label again without promoting it, but not with other SDL', async () => {
    expect((await submit('push', 'v1', V1)).body.data).toMatchObject({ id: 1 });
    expect(await submit('push', 'v1', V2)).toMatchObject({ status: 400, body: { success: false } });
    expect(await latest()).toEqual(['lamps v2']);
  });

  it.each(['push', 'validate', 'diff'])(
    'answers %s with 400 for what does not compose',
    async (route) => {
      for (const sdl of ['type Query {', 'type Query { a: Missing }', 'type Query { lamp: Int }']) {
        const { status, body } = await submit(route, 'x', sdl, 'rival');
        expect([status, body.success, body.message]).toEqual([400, false, body.details[0].message]);
      }
      expect(await latest()).toEqual(['lamps v2']);
    },
  );

  it('validates and diffs without storing', async () => {
    expect((await submit('validate', 'v3', V1)).body).toEqual({ success: true });
    expect((await submit('validate', 'v1', 'type Query { x: Int }', 'a b c')).status).toBe(400);
    expect((await submit('diff', 'v3', V1)).body.data).toEqual([
      {
        ...{ type: 'FIELD_REMOVED', path: 'Query.watts', criticality: { level: 'BREAKING' } },
        message: expect.stringContaining('watts'),
      },
    ]);
    expect(await latest()).toEqual(['lamps v2']);
  });

  it.each([
    ['{', 'not JSON'],
    [[], 'JSON object'],
    [{ name: 'lamps', version: 'v' }, '"type_defs" is required'],
    [{ name: 'ab', version: 'v', type_defs: V1 }, '"name" must be at least 3'],
    [{ name: 'a b c', version: 'v', type_defs: 'type Query { x: Int }' }, 'a b c'],
    [{ name: 'lamps', version: 1, type_defs: V1 }, '"version" must be a string'],
    [{ name: 'lamps', version: 'v', type_defs: V1, url: 'nope' }, '"url" must be a valid URL'],
    [{ name: 'lamps', version: 'v', type_defs: V1, sdl: '' }, '"sdl" is not allowed'],
  ])('refuses the body %j', async (body, message) => {
    expect(await call('POST', '/schema/push', body)).toMatchObject({
      status: 400,
      body: { success: false, message: expect.stringContaining(message) },
    });
  });

  it('refuses a body over the limit', async () => {
    const headers = { ...TOKEN, 'content-length': 17 * 1024 * 1024, connection: 'close' };
    expect((await call('POST', '/schema/push', '{', headers)).status).toBe(413);
  });

  it('lets only one of two clashing pushes through', async () => {
    const names = ['desks', 'tables'];
    const responses = await Promise.all(
      names.map((name) => submit('push', 'a', 'type Query { top: Int }', name)),
    );
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 400]);
    const removals = await Promise.all(names.map((name) => call('DELETE', `/service/${name}`)));
    expect(removals.map(({ body }) => body.success)).toEqual(
      responses.map(({ body }) => body.success),
    );
    expect(await latest()).toEqual(['lamps v2']);
  });

  it('composes pinned versions with the latest of the rest', async () => {
    await submit('push', 's1', 'type Query { shade: Int }', 'shades');
    const compose = async (...services: object[]) =>
      versionsIn(await call('POST', '/schema/compose', { services }));
    expect(
      await compose({ name: 'lamps', version: 'v1' }, { name: 'unknown', version: 'x' }),
    ).toEqual(['lamps v1', 'shades s1']);
    expect(await compose({ name: 'lamps', version: 'v9' })).toEqual(['lamps v2', 'shades s1']);
    expect(versionsIn(await call('POST', '/schema/compose'))).toEqual(await latest());
  });

  it('deactivates a schema, unless the rest would not compose', async () => {
    const lampsV2 = (await submit('push', 'v2', V2)).body.data;
    expect((await call('DELETE', `/schema/${lampsV2.schema_id}`)).body).toEqual({
      success: true,
      data: null,
    });
    expect(await latest()).toEqual(['lamps v1', 'shades s1']);

    const moved = (await submit('push', 'v3', 'type Query { bulb: Int }')).body.data;
    await submit('push', 's2', V1, 'shades');
    expect((await call('DELETE', `/schema/delete/${moved.schema_id}`)).status).toBe(400);
    expect((await call('DELETE', '/schema/999')).status).toBe(400);
    expect(await latest()).toEqual(['lamps v3', 'shades s2']);
  });

  it('keeps the first text of a persisted query, which clients can then send by id', async () => {
    const read = async () => (await call('GET', '/persisted_query?key=apq:abc')).body;
    expect(await read()).toEqual({ success: true, data: null });
    for (const value of ['{ __typename }', '{ other }']) {
      expect((await call('POST', '/persisted_query', { key: 'apq:abc', value })).body).toEqual({
        success: true,
      });
    }
    expect((await read()).data).toBe('{ __typename }');
    expect((await gateway.post({ documentId: 'abc' })).body).toEqual({
      data: { __typename: 'Query' },
    });
  });

  it('wants the token for every write, and for reads under another Host', async () => {
    const writes = [
      'POST /schema/push',
      'DELETE /schema/1',
      'DELETE /service/lamps',
      'POST /persisted_query',
    ];
    for (const [method, path] of writes.map((route) => route.split(' '))) {
      expect((await call(method, path, undefined, {})).status).toBe(401);
    }
    const host = 'rebound.example';
    expect((await call('POST', '/schema/compose', {}, {})).status).toBe(200);
    expect((await call('GET', '/schema/latest', undefined, { host })).status).toBe(401);
    expect((await call('GET', '/schema/latest', undefined, { host, ...TOKEN })).status).toBe(200);
  });

  it('answers 503 while Redis is down', async () => {
    await redis.stop();
    await eventually(async () => expect((await call('GET', '/health')).status).toBe(503));
    expect(await submit('push', 'v4', V1)).toMatchObject({ status: 503, body: { success: false } });
  });
});
