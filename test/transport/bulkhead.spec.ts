import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { Capacity } from '../../libs/gateway/src/core/index.js';
import { eventually } from '../support/eventually.js';
import type { TestGateway } from '../support/gateway.js';
import { manualClock } from '../support/manual-clock.js';
import { codesOf, holdResponses, ITEM, shopPerTest, WHOLE_ITEM } from './shop.js';

const { shop, start, use } = shopPerTest();
const NAME_ALONE = { data: { item: { name: 'lamp' } } };

/** Sends operations one by one, each once the one before has been responded to or is held. */
async function pileUp(gateway: TestGateway, count: number, held = () => shop.b.requests.length) {
  const results: any[] = [];
  const pending: Promise<unknown>[] = [];
  for (let sent = 1; sent <= count; sent++) {
    pending.push(gateway.query(ITEM).then((result) => results.push(result)));
    await eventually(() => expect(results.length + held()).toBe(sent));
  }
  return { results, done: Promise.all(pending) };
}

describe('the calls in flight to one subgraph', () => {
  it('take at most half of the operations, so that the others still answer', async () => {
    const gateway = await start({ Limits: { MaxConcurrentRequests: 12 } });
    const release = holdResponses(shop.b);
    const { results, done } = await pileUp(gateway, 15);
    expect(shop.b.requests).toHaveLength(6);
    expect(results.flatMap(codesOf)).toEqual(Array(9).fill('SUBGRAPH_BUSY'));
    expect(results[0].data).toEqual({ item: { name: 'lamp', stock: null } });
    expect(await gateway.query('{ item { name } }')).toEqual(NAME_ALONE);
    expect(gateway.log()).toMatch(/SUBGRAPH_BUSY: subgraph "b".*6 calls are in flight/);

    release();
    await done;
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
  });

  it.each([{ SubgraphCalls: { Deduplicate: true } }, { Cache: { Enabled: true } }])(
    'count the operations that wait for one of them, with %j',
    async (settings) => {
      const gateway = await start({ Limits: { MaxConcurrentRequests: 12 }, ...settings });
      shop.b.respondWith(async (res, _request, resolve) => {
        res.setHeader('cache-control', 'max-age=0, stale-if-error=600');
        res.end(JSON.stringify(await resolve()));
      });
      // The cache learns that this query's results can be stored, and has one that is stale.
      await gateway.query(ITEM);
      shop.b.reset();
      const release = holdResponses(shop.b);
      const capacity = gateway.app.get(Capacity);
      const results: any[] = [];
      const pending: Promise<unknown>[] = [];
      for (let sent = 1; sent <= 15; sent++) {
        pending.push(gateway.query(ITEM).then((result) => results.push(result)));
        await eventually(() =>
          expect([results.length, capacity.operations]).toEqual([
            Math.max(sent - 6, 0),
            Math.min(sent, 6),
          ]),
        );
      }
      expect(await gateway.query('{ item { name } }')).toEqual(NAME_ALONE);
      release();
      await Promise.all(pending);
      expect(results.slice(9)).toEqual(Array(6).fill(WHOLE_ITEM));
    },
  );

  it('are not bounded by default where there is no other subgraph', async () => {
    const settings = { Limits: { MaxConcurrentRequests: 12 } };
    const gateway = await start(settings, { subgraphs: [shop.a] });
    shop.a.reset();
    const release = holdResponses(shop.a);
    const results = Array.from({ length: 12 }, () => gateway.query('{ item { name } }'));
    await eventually(() => expect(shop.a.requests).toHaveLength(12));
    release();
    expect(await Promise.all(results)).toEqual(Array(12).fill(NAME_ALONE));
  });

  it("keep to the subgraph's own MaxConcurrent, also through an edit of the settings", async () => {
    const subgraphs = [shop.a, { ...shop.b, settings: { MaxConcurrent: 2 } }];
    const gateway = await start({ SubgraphCalls: { MaxConcurrent: 50 } }, { subgraphs });
    const release = holdResponses(shop.b);
    const { done } = await pileUp(gateway, 2);
    gateway.writeSettings({ SubgraphCalls: { MaxConcurrent: 60 } });
    await eventually(() => expect(gateway.log()).toContain('Settings reloaded'));
    expect(codesOf(await gateway.query(ITEM))).toEqual(['SUBGRAPH_BUSY']);
    expect(shop.b.requests).toHaveLength(2);
    release();
    await done;
  });

  it('hand their slot to a call that waits', async () => {
    // A call waits for only a second.
    await use(manualClock());
    const gateway = await start({ SubgraphCalls: { MaxConcurrent: 1 } });
    let [inFlight, most] = [0, 0];
    shop.b.respondWith(async (res, _request, resolve) => {
      most = Math.max(most, ++inFlight);
      const body = JSON.stringify(await resolve());
      await sleep(5);
      inFlight--;
      res.end(body);
    });
    await gateway.query(ITEM);
    const results = await Promise.all([1, 2, 3].map(() => gateway.query(ITEM)));
    expect([results, most]).toEqual([Array(3).fill(WHOLE_ITEM), 1]);
  });

  it("are bounded on the app's own transport too", async () => {
    const held: ((response: unknown) => void)[] = [];
    const b = { send: () => new Promise((resolve) => held.push(resolve)) };
    const settings = { Limits: { MaxConcurrentRequests: 8 } };
    const gateway = await start(settings, { options: { transports: { b } } });
    const { results, done } = await pileUp(gateway, 5, () => held.length);
    expect(results.flatMap(codesOf)).toEqual(['SUBGRAPH_BUSY']);
    for (const respond of held) respond({ data: null });
    await done;
  });
});
