import { brotliCompressSync, gzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { codesOf, ITEM, startShop, WHOLE_ITEM, type Shop } from './shop.js';

const MEBIBYTE = 1024 * 1024;
const STOCK = '{"data":{"_entities":[{"__typename":"Item","stock":3}]}}';

let shop: Shop;
let gateway: AppGateway;

beforeAll(async () => {
  shop = await startShop();
  gateway = await startGateway({
    subgraphs: [shop.a, shop.b],
    settings: {
      SubgraphCalls: { CircuitBreaker: { Failures: 0 } },
      Limits: { MaxReplyBytes: MEBIBYTE },
    },
  });
});
afterEach(() => shop.reset());
afterAll(() => gateway.close().finally(shop.close));

async function expectOnlyStockLost(code: string) {
  const { status, text, body } = await gateway.post({ query: ITEM });
  expect(status).toBe(200);
  expect(body.data).toEqual({ item: { name: 'lamp', stock: null } });
  expect(body.errors).toMatchObject([{ path: ['item', 'stock'], extensions: { code } }]);
  expect(text).not.toMatch(/marker|127\.0\.0\.1|\bat .*:\d+/);
}

describe('a bad response costs only the fields of its subgraph, and leaks nothing', () => {
  it('an HTML error page, which the log has', async () => {
    shop.b.answerRaw('<p>marker</p>\nforged line', 502, { 'content-type': 'text/html' });
    await expectOnlyStockLost('SUBGRAPH_HTTP_ERROR');
    expect(gateway.log()).toContain(`subgraph "b" at ${shop.b.url}`);
    expect(gateway.log()).toMatch(/status 502, body .*<p>marker<\/p>.+forged line/);
  });

  it('an error in JSON that is not GraphQL', async () => {
    shop.b.answerRaw('{"statusCode":500,"message":"marker"}', 500);
    await expectOnlyStockLost('SUBGRAPH_HTTP_ERROR');
  });

  it.each([
    ['an empty body', ''],
    ['JSON that is cut off', '{"data":{"marker'],
    ['text', 'marker'],
  ])('%s', async (_name, body) => {
    shop.b.answerRaw(body);
    await expectOnlyStockLost('SUBGRAPH_INVALID_RESPONSE');
  });

  it.each([
    ['null', 'null'],
    ['a list', '["marker"]'],
    ['neither data nor errors', '{"marker":1}'],
    ['data that is text', '{"data":"marker"}'],
    ['errors that are text', '{"errors":"marker"}'],
    ['too few entities', '{"data":{"_entities":[]}}'],
    ['entities that are no list', '{"data":{"_entities":{"marker":1}}}'],
    ['an entity that is text', '{"data":{"_entities":["marker"]}}'],
    ['an object for an Int', '{"data":{"_entities":[{"stock":{"marker":1}}]}}'],
  ])('JSON of the wrong shape: %s', async (_name, body) => {
    shop.b.answerRaw(body);
    await expectOnlyStockLost('SUBGRAPH_INVALID_RESPONSE');
  });

  it('a body shorter than its length', async () => {
    shop.b.respondWith((res) => {
      res.writeHead(200, { 'content-length': 500 }).write('{"data":', () => res.socket?.end());
    });
    await expectOnlyStockLost('SUBGRAPH_INVALID_RESPONSE');
  });

  it('bytes that are not HTTP', async () => {
    shop.b.respondWith((res) => res.socket?.end('marker\r\n\r\n'));
    await expectOnlyStockLost('SUBGRAPH_INVALID_RESPONSE');
  });

  it('headers that are too large', async () => {
    shop.b.answerRaw(STOCK, 200, { 'set-cookie': `a=${'marker'.repeat(5000)}` });
    await expectOnlyStockLost('SUBGRAPH_INVALID_RESPONSE');
  });

  it('a redirect, which is not followed', async () => {
    shop.b.answerRaw('', 307, { location: shop.a.url });
    await expectOnlyStockLost('SUBGRAPH_HTTP_ERROR');
    expect(shop.a.requests).toHaveLength(1);
  });

  it.each(['gzip', 'br', 'zstd'])('a body that is not the %s it claims', async (encoding) => {
    shop.b.answerRaw(STOCK, 200, { 'content-encoding': encoding });
    await expectOnlyStockLost('SUBGRAPH_INVALID_RESPONSE');
  });

  it('a body without end, whose connection is dropped', async () => {
    let dropped = false;
    shop.b.respondWith((res) => {
      const pour = () => res.write(' '.repeat(MEBIBYTE / 4));
      res.on('drain', pour).on('close', () => (dropped = true));
      pour();
    });
    await expectOnlyStockLost('SUBGRAPH_REPLY_TOO_LARGE');
    await eventually(() => expect(dropped).toBe(true));
  });

  it.each([
    ['gzip', () => Buffer.concat(Array(900).fill(gzipSync(' '.repeat(MEBIBYTE))))],
    ['br', () => brotliCompressSync(STOCK.padEnd(MEBIBYTE + 1))],
  ])('a small %s body that inflates past the limit', async (encoding, compress) => {
    const body = compress();
    expect(body.length).toBeLessThan(MEBIBYTE);
    shop.b.answerRaw(body, 200, { 'content-encoding': encoding });
    await expectOnlyStockLost('SUBGRAPH_REPLY_TOO_LARGE');
  });

  it('no server at all, until it is back', async () => {
    await shop.b.close();
    await expectOnlyStockLost('SUBGRAPH_UNAVAILABLE').finally(() => shop.b.listen());
    expect(gateway.log()).toContain('ECONNREFUSED');
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
  });
});

describe('a good response is read', () => {
  it.each([
    ['in gzip', gzipSync(STOCK), { 'Content-Encoding': 'GZIP' }],
    ['in brotli', brotliCompressSync(STOCK), { 'content-encoding': 'br' }],
    ['after a byte-order mark', `\uFEFF${STOCK}`, {}],
    ['under another content type', STOCK, { 'content-type': 'text/plain' }],
    ['at exactly the size limit', STOCK.padEnd(MEBIBYTE), {}],
  ])('%s', async (_name, body, headers) => {
    shop.b.answerRaw(body, 200, headers);
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
  });

  it('whatever its status, so that an error keeps its message and code', async () => {
    const error = { message: 'Log in first', extensions: { code: 'UNAUTHENTICATED' } };
    shop.a.answerRaw(JSON.stringify({ errors: [error] }), 401);
    const result = await gateway.query(ITEM);
    expect(codesOf(result)).toEqual(['UNAUTHENTICATED']);
    expect(result.errors[0].message).toBe('Log in first');
  });

  it('digit for digit', async () => {
    shop.a.answerRaw('{"data":{"echo":9007199254740995}}');
    const { text } = await gateway.post(
      '{"query":"query($n:Long){echo(n:$n)}","variables":{"n":9007199254740993}}',
    );
    expect(shop.a.requests[0].text).toContain(':9007199254740993');
    expect(text).toBe('{"data":{"echo":9007199254740995}}');
  });
});
