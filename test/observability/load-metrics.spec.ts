import type { ServerResponse } from 'node:http';
import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { AdminServer } from '../../libs/gateway/src/admin/index.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { repeat } from '../traffic/support.js';
import { samplesAt } from './samples.js';

let shop: TestSubgraph;
let gateway: AppGateway;
const scrape = () => samplesAt(`${gateway.app.get(AdminServer).url}/metrics`);

beforeAll(async () => {
  const sdl = 'type Query { item: Item } type Item { id: ID }';
  shop = await startSubgraph({ name: 'shop', sdl });
  const settings = {
    Admin: { Port: 0 },
    Limits: { MaxConcurrentRequests: 1 },
    Cache: { Enabled: true },
    Cost: { Max: 10 },
    SubgraphCalls: { CircuitBreaker: { Failures: 2, ResetAfter: '1h' } },
  };
  gateway = await startGateway({ subgraphs: [shop], settings });
});
afterAll(async () => {
  await gateway.close();
  await shop.close();
});

it('counts operations in flight, and those that are shed', async () => {
  const held = new Promise<ServerResponse>((resolve) => shop.respondWith(resolve));
  const first = gateway.query('{ item { id } }');
  const response = await held;
  expect((await gateway.post({ query: '{ item { id } }' })).status).toBe(429);
  const during = await scrape();
  expect(during).toMatchObject({ operations_in_flight: 1, 'shed_total{limit="concurrency"}': 1 });
  expect(during.in_flight_bytes).toBeGreaterThan(0);
  response.setHeader('cache-control', 'max-age=600').end('{"data":{"item":{"id":"1"}}}');
  await first;
  expect(await scrape()).toMatchObject({ operations_in_flight: 0, in_flight_bytes: 0 });
});

it('counts cost, and a result from the cache as no call', async () => {
  await gateway.query('{ item { id } }');
  const samples = await scrape();
  expect(samples).toMatchObject({
    operation_cost_count: 2,
    operation_cost_sum: 2,
    cache_hits_total: 1,
    'subgraph_requests_total{subgraph="shop",outcome="success"}': 1,
  });
  expect(samples.cache_bytes).toBeGreaterThan(0);
});

it('shows an open circuit', async () => {
  shop.answerRaw('down', 503);
  await repeat(2, () => gateway.query('{ item { id } }', {}, { 'cache-control': 'no-cache' }));
  expect(await scrape()).toMatchObject({
    'subgraph_circuit_state{subgraph="shop",state="open"}': 1,
    'subgraph_circuit_state{subgraph="shop",state="closed"}': 0,
  });
});

it('shows that the event loop was blocked', async () => {
  await eventually(async () => {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
    const text = await (await fetch(`${gateway.app.get(AdminServer).url}/metrics`)).text();
    expect(Number(/^nodejs_eventloop_lag_max_seconds (.+)$/m.exec(text)?.[1])).toBeGreaterThan(0.1);
  });
});
