import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { register } from 'prom-client';
import { as, SECRET, secondsFromNow, useClinic } from '../access/clinic.js';
import { connect, INIT, openSocket, subscribeTo } from '../streams/clients.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startRedis } from '../support/redis.js';
import { samplesAt } from './samples.js';

const clinic = useClinic();
let redis: Awaited<ReturnType<typeof startRedis>>;
let gateway: AppGateway;
let settings: Record<string, unknown>;
let metricsUrl: string;

beforeAll(async () => {
  redis = await startRedis();
  const Port = await unusedPort();
  metricsUrl = `http://127.0.0.1:${Port}/metrics`;
  settings = {
    Redis: redis.url,
    Admin: { Port },
    Jwt: { Secret: SECRET },
    Uploads: { Enabled: true },
    Subscriptions: { MaxPerConnection: 1, MaxOpen: 1 },
  };
  gateway = await startGateway({ subgraphs: clinic.subgraphs, settings });
});
afterAll(async () => {
  await gateway.close();
  await redis.close();
});

const scrape = () => samplesAt(metricsUrl);

/** By how much each series moved, timings and sizes aside. */
async function changesAfter(action: () => Promise<unknown>) {
  const before = await scrape();
  await action();
  const changes = Object.entries(await scrape())
    .map(([name, value]) => [name, value - (before[name] ?? 0)] as const)
    .filter(([name, change]) => change !== 0 && !/_(bucket|sum|bytes)\b/.test(name));
  return Object.fromEntries(changes);
}

const untilMetrics = (expected: Record<string, number>) =>
  eventually(async () => expect(await scrape()).toMatchObject(expected));

it("is served on the admin port alone, and leaves prom-client's own registry empty", async () => {
  expect((await fetch(metricsUrl)).headers.get('content-type')).toContain('version=0.0.4');
  expect((await fetch(`${gateway.origin}/metrics`)).status).toBe(404);
  expect(register.getMetricsAsArray()).toEqual([]);
  await untilMetrics({ ready: 1, redis_connected: 1, subgraphs_set_aside: 0 });
});

it('counts operations, subgraph calls and the plan cache', async () => {
  const twice = () => Promise.all([1, 2].map(() => gateway.query('{ cat { fee } }')));
  expect(await changesAfter(twice)).toEqual({
    'operations_total{type="query",transport="http",outcome="success"}': 2,
    'operation_duration_seconds_count{type="query"}': 2,
    'subgraph_requests_total{subgraph="pets",outcome="success"}': 2,
    'subgraph_requests_total{subgraph="billing",outcome="success"}': 2,
    'subgraph_request_duration_seconds_count{subgraph="pets"}': 2,
    'subgraph_request_duration_seconds_count{subgraph="billing"}': 2,
    plan_cache_hits_total: 1,
    plan_cache_misses_total: 1,
  });
});

it('counts errors overall and for each subgraph', async () => {
  const changes = await changesAfter(async () => {
    await gateway.query('{ ping }', {}, { authorization: 'Bearer bad' });
    clinic.billing.answerRaw('<p>down</p>', 502, { 'content-type': 'text/html' });
    await gateway.query('{ cat { fee } }');
    clinic.pets.answerRaw('{"data":null,"errors":[{"message":"no"}]}');
    await gateway.query('{ ping }');
  });
  expect(changes).toMatchObject({
    'operations_total{type="unknown",transport="http",outcome="refused"}': 1,
    'operations_total{type="query",transport="http",outcome="error"}': 2,
    'errors_total{code="UNAUTHENTICATED"}': 1,
    'errors_total{code="SUBGRAPH_HTTP_ERROR"}': 1,
    'subgraph_requests_total{subgraph="billing",outcome="failed"}': 1,
    'subgraph_requests_total{subgraph="pets",outcome="error"}': 1,
  });
});

it.each<[string, string, () => Promise<unknown>]>([
  ['BAD_REQUEST', 'http', () => gateway.post('{"query":')],
  ['LIMIT_EXCEEDED', 'http', () => gateway.post(' '.repeat(2 ** 20 + 1))],
  ['UNSUPPORTED_MEDIA_TYPE', 'http', () => gateway.post('{}', { 'content-type': 'text/plain' })],
  ['METHOD_NOT_ALLOWED', 'http', () => fetch(gateway.url, { method: 'PUT' })],
  ['CSRF_PREVENTED', 'http', () => fetch(gateway.url, { method: 'POST', body: new FormData() })],
  [
    'CSRF_PREVENTED',
    'websocket',
    () => openSocket(gateway.url, { origin: 'https://other.example' }).catch(() => {}),
  ],
])('counts %s over %s, which comes before any operation', async (code, transport, send) => {
  expect(await changesAfter(send)).toEqual({
    [`operations_total{type="unknown",transport="${transport}",outcome="refused"}`]: 1,
    [`errors_total{code="${code}"}`]: 1,
  });
});

it('gains no series from what clients send', async () => {
  const seriesAfter = async (word: string) => {
    const errors = [{ message: word, extensions: { code: word } }];
    clinic.pets.answerRaw(JSON.stringify({ data: null, errors }));
    await gateway.query(`query ${word} { ${word}: ping }`, {}, { 'x-request-id': word });
    await gateway.query(`{ ${word} }`);
    return Object.keys(await scrape());
  };
  const first = await seriesAfter('FIRST');
  expect(await seriesAfter('SECOND')).toEqual(first);
});

it('counts open subscriptions', async () => {
  const { stop } = connect('ws', gateway.url).subscribe('subscription { tick }');
  await untilMetrics({ subscriptions_open: 1 });
  stop();
  await untilMetrics({
    subscriptions_open: 0,
    'operations_total{type="subscription",transport="websocket",outcome="success"}': 1,
  });
});

it('counts subscriptions past a limit as refused', async () => {
  const tick = 'subscription { tick }';
  const [first, second] = [await openSocket(gateway.url), await openSocket(gateway.url)];
  first.send(INIT, subscribeTo(tick));
  await untilMetrics({ subscriptions_open: 1 });
  const changes = await changesAfter(async () => {
    first.send(subscribeTo(tick, '2'));
    second.send(INIT, subscribeTo(tick));
    for (const { received } of [first, second]) {
      await eventually(() => expect(received.join()).toContain('LIMIT_EXCEEDED'));
    }
  });
  expect(changes).toMatchObject({
    'operations_total{type="unknown",transport="websocket",outcome="refused"}': 1,
    'operations_total{type="subscription",transport="websocket",outcome="refused"}': 1,
    'errors_total{code="LIMIT_EXCEEDED"}': 2,
  });
  first.socket.close();
  await untilMetrics({ subscriptions_open: 0 });
});

it('counts the error that ends a subscription whose token expires', async () => {
  const changes = await changesAfter(async () => {
    const headers = await as({ exp: secondsFromNow(3) });
    await connect('sse', gateway.url, { headers }).subscribe('subscription { tick }').ended();
  });
  expect(changes).toMatchObject({
    'operations_total{type="subscription",transport="sse",outcome="error"}': 1,
    'errors_total{code="UNAUTHENTICATED"}': 1,
  });
});

it('follows reloads, set-aside subgraphs and Redis', async () => {
  const publish = (Document: string) =>
    redis.publishPlainly('Test', 'extra', { Name: 'extra', Document, Url: clinic.pets.url });
  const { plan_cache_hits_total, plan_cache_misses_total } = await scrape();
  await publish('type Query { extra: Int }');
  await untilMetrics({ schema_reloads_total: 1, plan_cache_hits_total, plan_cache_misses_total });
  await publish('type Query {');
  await untilMetrics({
    subgraphs_set_aside: 1,
    'subgraph_state{subgraph="extra",state="set-aside"}': 1,
    'subgraph_state{subgraph="pets",state="live"}': 1,
  });
  await redis.stop();
  await untilMetrics({ redis_connected: 0, ready: 1 });
});

it('drops the series of a subgraph that has gone, and can be switched off', async () => {
  const RemoteSchemas = { pets: { Url: clinic.pets.url, SchemaFile: 'pets.graphql' } };
  expect(Object.keys(await scrape()).join()).toContain('billing');
  gateway.writeSettings({ ...settings, RemoteSchemas });
  await eventually(async () => expect(Object.keys(await scrape()).join()).not.toContain('billing'));
  gateway.writeSettings({ ...settings, RemoteSchemas, Observability: { Metrics: false } });
  await eventually(async () => expect((await fetch(metricsUrl)).status).toBe(404));
});
