import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { GatewayPlugin, type SubgraphCall } from '../../libs/gateway/src/index.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { codesOf, ITEM, startShop, WHOLE_ITEM, type Shop } from './shop.js';

type Hook = (call: SubgraphCall, next: () => Promise<unknown>) => Promise<unknown>;

const passOn: Hook = (_call, next) => next();
let hook = passOn;
let send: (call: SubgraphCall) => Promise<unknown>;
let shop: Shop;
let gateway: AppGateway;

@GatewayPlugin()
class Hooked {
  onSubgraphCall: Hook = (call, next) => hook(call, next);
}

beforeAll(async () => {
  shop = await startShop();
  const own = { name: 'own', url: shop.a.url, sdl: 'type Query { motto: String }' };
  gateway = await startGateway({
    subgraphs: [shop.a, shop.b, { ...own, settings: { Timeout: 200, Headers: { 'x-key': 'k' } } }],
    providers: [Hooked],
    options: { transports: { own: { send: (call: SubgraphCall) => send(call) } } },
  });
});
afterEach(() => {
  shop.reset();
  hook = passOn;
});
afterAll(() => gateway.close().finally(shop.close));

describe('a hook around subgraph calls', () => {
  it('sets a header, and callers who ask the same together get their own responses', async () => {
    hook = (call, next) => {
      call.headers['x-user'] = String(call.request.headers.authorization);
      return next();
    };
    const held: (() => void)[] = [];
    shop.a.respondWith(async (res, _request, resolve) => {
      const body = JSON.stringify(await resolve());
      if (held.push(() => res.end(body)) === 2) held.forEach((respond) => respond());
    });
    const results = await Promise.all(
      ['u1', 'u2'].map((authorization) => gateway.query('{ whoami }', {}, { authorization })),
    );
    expect(results).toEqual([{ data: { whoami: 'u1' } }, { data: { whoami: 'u2' } }]);
  });

  it('cannot split a header, nor change those that the gateway owns', async () => {
    hook = (call, next) => ((call.headers['Content-Length'] = '1'), next());
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    shop.reset();
    hook = (call, next) => ((call.headers['x-user'] = 'u\r\nx-admin: yes'), next());
    expect(codesOf(await gateway.query(ITEM))).toEqual(['SUBGRAPH_REQUEST_INVALID']);
    expect(shop.a.requests).toEqual([]);
  });

  it('may return a response that it keeps, which stays as it was', async () => {
    let kept: unknown;
    hook = async (call, next) =>
      call.fetch.subgraph === 'a' ? (kept ??= structuredClone(await next())) : next();
    expect([await gateway.query(ITEM), await gateway.query(ITEM)]).toEqual([
      WHOLE_ITEM,
      WHOLE_ITEM,
    ]);
    expect(shop.a.requests).toHaveLength(1);
    expect(JSON.stringify(kept)).not.toContain('stock');
  });
});

describe('a replaced transport', () => {
  it('serves its subgraph alone, with the headers that HTTP would send', async () => {
    send = async ({ headers }) => ({ data: { motto: headers['x-key'] } });
    expect(await gateway.query('{ motto item { name } }')).toEqual({
      data: { motto: 'k', item: { name: 'lamp' } },
    });
    expect(shop.a.requests).toHaveLength(1);
  });

  it('is held to the timeout', async () => {
    send = () => new Promise(() => {});
    expect(codesOf(await gateway.query('{ motto }'))).toEqual(['SUBGRAPH_TIMEOUT']);
  });

  it('has its errors masked and logged', async () => {
    send = () => Promise.reject(new Error('marker'));
    const { body, text } = await gateway.post({ query: '{ motto }' });
    expect(body.errors).toHaveLength(1);
    expect(text).not.toContain('marker');
    expect(gateway.log()).toContain('marker');
  });
});
