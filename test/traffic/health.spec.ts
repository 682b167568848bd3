import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { PluginHost } from '../../libs/gateway/src/core/index.js';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import type { TestSubgraph } from '../support/subgraph.js';
import { repeat, startService, trafficOf } from './support.js';

const ILL = ['half', 'errors', 'slow', 'broken', 'cut', 'retried', 'gone'] as const;
const NAMES = [...ILL, 'stopped', 'misused', 'left', 'idle', 'leased'] as const;
const services = {} as Record<(typeof NAMES)[number], TestSubgraph>;
let redis: RedisServer;
let registry: RedisRegistry;
/** It takes the clients, and has no admin port. */
let busy: AppGateway;
let watcher: AppGateway;
let traffic: ReturnType<typeof trafficOf>;

const call = (name: string, times: number, gateway = busy) =>
  repeat(times, () => gateway.query(`{ ${name} }`));
const untilHealth = (name: string, expected: Record<string, unknown>) =>
  eventually(async () => expect(await traffic.healthOf(name)).toMatchObject(expected));
const cause = (kind: string, words: string | RegExp) => ({
  kind,
  message: expect.stringMatching(words),
});

function everySecondCall(service: TestSubgraph, fail: Parameters<TestSubgraph['respondWith']>[0]) {
  service.respondWith(async (res, request, resolve) =>
    service.requests.length % 2
      ? fail(res, request, resolve)
      : res.end(JSON.stringify(await resolve())),
  );
}

beforeAll(async () => {
  redis = await startRedis();
  registry = new RedisRegistry(redis.url);
  for (const name of NAMES) services[name] = await startService(name);
  const subgraphs = NAMES.filter((name) => name !== 'leased').map((name) => {
    const { url, sdl } = services[name];
    return { name, url, sdl, settings: name === 'retried' ? { Retry: { MaxRetries: 1 } } : {} };
  });
  const settings = { Redis: redis.url, SubgraphCalls: { CircuitBreaker: { ResetAfter: '1h' } } };
  busy = await startGateway({ subgraphs, settings });
  watcher = await startGateway({ subgraphs, settings: { ...settings, Admin: { Port: 0 } } });
  traffic = trafficOf(watcher);
});
afterAll(async () => {
  for (const item of [busy, watcher, registry, ...Object.values(services), redis])
    await item.close();
});

it('keeps calls off the path of plugins, though the gateway has an admin port', () => {
  const { aroundSubgraphCall, onRequest, onPlan, onComplete, presents } =
    watcher.app.get(PluginHost);
  expect([aroundSubgraphCall, onRequest, onPlan, onComplete, presents].filter(Boolean)).toEqual([]);
});

describe("what another replica's calls show", () => {
  beforeAll(async () => {
    for (const name of ILL) await call(name, 10);
    for (const name of ILL) services[name].reset();
    everySecondCall(services.half, (res) => res.writeHead(500).end('secret'));
    everySecondCall(services.retried, (res) => res.writeHead(503).end());
    services.errors.answerRaw('{"data":{"errors":null},"errors":[{"message":"secret"}]}');
    services.broken.answerRaw('down', 503);
    services.cut.respondWith((res) => res.destroy());
    services.slow.respondWith((res) => sleep(1050).then(() => res.end('{"data":{"slow":1}}')));
    await services.gone.close();
    await Promise.all([
      call('half', 20),
      call('broken', 21),
      ...['errors', 'cut', 'retried', 'gone'].map((name) => call(name, 4)),
      ...[1, 2, 3].map(() => call('slow', 1)),
    ]);
  });

  it.each([
    ['half', 'degraded', [cause('failing', /^50% of recent calls failed.*HTTP 500/)]],
    ['errors', 'down', [cause('errors', /^All recent calls got errors and no data \(HTTP 200/)]],
    ['slow', 'degraded', [cause('slow', '1000 ms or more')]],
    ['broken', 'down', [cause('circuit-open', 'circuit is open'), cause('failing', 'HTTP 503')]],
    ['cut', 'down', [cause('failing', 'connection broke')]],
    ['retried', 'degraded', [cause('failing', 'sent again')]],
    ['gone', 'down', [cause('unreachable', /calls could not reach it.*refused/)]],
    ['idle', 'idle', []],
  ])('%s is %s', (name, status, causes) => untilHealth(name, { status, causes }));

  it("holds no subgraph's text", async () => {
    expect(JSON.stringify(await traffic.health())).not.toContain('secret');
  });

  it('ends with a few good calls, whichever replica makes them', async () => {
    for (const name of ILL) services[name].reset();
    await services.gone.listen();
    await call('half', 15);
    await call('slow', 15);
    await call('errors', 15);
    for (const name of ['half', 'slow', 'errors', 'gone']) {
      await untilHealth(name, { status: 'healthy', causes: [] });
    }
    await eventually(async () => {
      await call('cut', 1, watcher);
      expect(await traffic.healthOf('cut')).toMatchObject({ status: 'healthy' });
    });
  });
});

it('names a service that stops while nobody calls it, and sends it no request', async () => {
  await services.stopped.close();
  await untilHealth('stopped', { status: 'down', causes: [cause('unreachable', 'refused')] });
  await services.stopped.listen();
  await untilHealth('stopped', { status: 'idle', causes: [] });
  expect(services.stopped.requests).toEqual([]);
});

it('names a service with no instance left, until one starts', async () => {
  const { sdl: document, url } = services.leased;
  const hold = () =>
    registry.hold('Test', { name: 'leased', document, url, extensionDocuments: [] });
  const lease = hold();
  await untilHealth('leased', { status: 'idle', instances: 1 });
  await lease.release();
  await untilHealth('leased', { status: 'down', causes: [cause('no-instances', 'No instance')] });
  hold();
  await untilHealth('leased', { status: 'idle', instances: 1 });
});

it("does not blame a service for its clients' mistakes, or for their leaving", async () => {
  const only = (error: object) =>
    JSON.stringify({ data: null, errors: [{ message: 'No.', ...error }] });
  const refusals: [string, number][] = [
    [only({ extensions: { code: 'BAD_USER_INPUT' } }), 200],
    [only({ extensions: { code: 'INTERNAL_SERVER_ERROR', status: 404 } }), 200],
    [only({ message: 'Variable "$day" got invalid value "x"' }), 400],
    [only({}), 403],
    ['Unauthorized', 401],
  ];
  for (const [body, status] of refusals) {
    services.misused.answerRaw(body, status);
    await call('misused', 4);
  }
  await repeat(4, async () => {
    const client = new AbortController();
    services.left.respondWith(() => client.abort());
    await fetch(`${busy.url}?query={left}`, { signal: client.signal }).catch(() => undefined);
  });
  await untilHealth('misused', { status: 'healthy', recent: { count: 20, errors: 20 } });
  await untilHealth('left', { status: 'healthy', recent: { count: 4, errors: 0 } });
});
