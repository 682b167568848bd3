import { describe, expect, it } from '@jest/globals';
import { codesOf, ITEM, shopPerTest, WHOLE_ITEM } from './shop.js';

const { shop, start } = shopPerTest();
const retrying = (Retry: object = {}, others: object = {}) =>
  start({ SubgraphCalls: { Retry: { MaxRetries: 2, Delay: 1, ...Retry }, ...others } });

function failFirst(count: number, status: number, body = 'busy', headers = {}) {
  shop.a.reset();
  shop.a.respondWith(async (res, _request, resolve) => {
    if (shop.a.requests.length > count) res.end(JSON.stringify(await resolve()));
    else if (status === 0) res.destroy();
    else res.writeHead(status, headers).end(body);
  });
}

describe('retries', () => {
  it('are off by default, and can be set for one subgraph', async () => {
    const own = { ...shop.b, settings: { Retry: { MaxRetries: 1, Delay: 1 } } };
    const gateway = await start({}, { subgraphs: [shop.a, own] });
    failFirst(1, 503);
    expect(codesOf(await gateway.query(ITEM))).toEqual(['SUBGRAPH_HTTP_ERROR']);
    shop.b.answerRaw('busy', 503);
    await gateway.query(ITEM);
    expect(shop.b.requests).toHaveLength(2);
  });

  it('mend a query whose subgraph is briefly busy or gone', async () => {
    const gateway = await retrying({ BudgetPerSecond: 1000, BudgetRatio: 1 });
    for (const status of [0, 429, 500, 502, 503, 504]) {
      failFirst(2, status);
      expect([status, await gateway.query(ITEM)]).toEqual([status, WHOLE_ITEM]);
    }
    failFirst(1, 503, '{"errors":[{"message":"shutting down"}]}', { 'set-cookie': 'failed=1' });
    const { body, headers } = await gateway.post({ query: ITEM });
    expect([body, headers.get('set-cookie')]).toEqual([WHOLE_ITEM, null]);
  });

  it('end after the last one, with its failure', async () => {
    const gateway = await retrying();
    failFirst(9, 502);
    expect(codesOf(await gateway.query(ITEM))).toEqual(['SUBGRAPH_HTTP_ERROR']);
    expect(shop.a.requests).toHaveLength(3);
  });

  it('leave alone mutations, considered responses, and waits past the deadline', async () => {
    const gateway = await retrying({ MaxDelay: '1h' });
    const cases: [string, ...Parameters<typeof failFirst>][] = [
      ['mutation { make { id } }', 1, 503],
      ['mutation { make { id } }', 1, 0],
      [ITEM, 1, 400],
      [ITEM, 1, 200],
      [ITEM, 1, 500, '{"errors":[{"message":"no"}]}'],
      [ITEM, 1, 503, 'busy', { 'retry-after': '31' }],
    ];
    for (const [query, ...failure] of cases) {
      failFirst(...failure);
      expect((await gateway.query(query)).errors).toBeDefined();
      expect([failure, shop.a.requests.length]).toEqual([failure, 1]);
    }
  });

  it('stop when the budget is spent', async () => {
    const gateway = await retrying({ BudgetPerSecond: 0 }, { CircuitBreaker: { Failures: 0 } });
    failFirst(99, 503);
    for (let call = 0; call < 20; call++) await gateway.query(ITEM);
    expect(shop.a.requests).toHaveLength(20 + 10);
  });

  it('stop as the circuit opens', async () => {
    const CircuitBreaker = { Failures: 2, ResetAfter: '1h' };
    const gateway = await retrying({ MaxRetries: 5 }, { CircuitBreaker });
    failFirst(99, 503);
    await gateway.query(ITEM);
    expect(codesOf(await gateway.query(ITEM))).toEqual(['SUBGRAPH_CIRCUIT_OPEN']);
    expect(shop.a.requests).toHaveLength(2);
  });

  it('end with a pause that a shutdown cuts short', async () => {
    const gateway = await start({
      Http: { ShutdownTimeout: 0 },
      SubgraphCalls: { Timeout: '2h', Retry: { MaxRetries: 1, Delay: '1h', MaxDelay: '1h' } },
    });
    const responded = new Promise((resolve) =>
      shop.a.respondWith((res) => res.writeHead(503).end(() => setTimeout(resolve, 50))),
    );
    const result = gateway.query(ITEM);
    await responded;
    await gateway.app.close();
    expect(codesOf(await result)).toEqual(['REQUEST_CANCELLED']);
  });
});
