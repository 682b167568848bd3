import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Body, Controller, Post } from '@nestjs/common';
import { auditServer } from 'graphql-http';
import { eventually } from '../support/eventually.js';
import { PLATFORMS, readReply, serveGateway, startGateway } from '../support/gateway.js';
import type { AppGateway, TestGateway } from '../support/gateway.js';
import { get } from './clients.js';
import { codeOf, useShop } from './shop.js';

const shop = useShop();
const PING = { query: '{ ping }' };
const PONG = { data: { ping: 'pong' } };

async function expectAuditToPass({ url }: TestGateway) {
  const results = await auditServer({ url });
  const failed = results.filter(({ status }) => status !== 'ok');
  expect(failed.map(({ name }) => name)).toEqual([]);
  expect(results).toHaveLength(61);
}

@Controller('notes')
class NotesController {
  @Post()
  add(@Body() note: unknown) {
    return note;
  }
}

it('passes the audit of graphql-http under serve', async () => {
  const gateway = await serveGateway({ subgraphs: [shop.subgraph] });
  await expectAuditToPass(gateway).finally(gateway.close);
});

describe.each(PLATFORMS)('an app on %s', (platform) => {
  let gateway: AppGateway;
  beforeAll(async () => {
    gateway = await startGateway({
      platform,
      subgraphs: [shop.subgraph],
      controllers: [NotesController],
      settings: { Http: { Batching: true }, Limits: { MaxBatchSize: 3 } },
    });
  });
  afterAll(() => gateway.close());

  it('passes the audit of graphql-http with no set-up', () => expectAuditToPass(gateway));

  it("leaves the app's own routes their body parser", async () => {
    const response = await fetch(`${gateway.origin}/notes`, {
      method: 'POST',
      body: new URLSearchParams({ text: 'hello' }),
    });
    expect(await response.json()).toEqual({ text: 'hello' });
  });

  it('refuses a mutation sent with GET before it runs', async () => {
    const { status, headers, body } = await get(gateway, { query: 'mutation { order }' });
    expect([status, headers.get('allow'), codeOf(body)]).toEqual([
      405,
      'POST',
      'METHOD_NOT_ALLOWED',
    ]);
    expect(shop.subgraph.requests).toEqual([]);
  });

  it('refuses other methods', async () => {
    const { status, headers } = await readReply(await fetch(gateway.url, { method: 'PUT' }));
    expect([status, headers.get('allow')]).toEqual([405, 'GET, POST, OPTIONS']);
  });

  it.each([
    'text/plain',
    'text/plain; x=application/json',
    'application/x-www-form-urlencoded',
    'multipart/form-data; boundary=x',
    'application/json; charset=utf-16',
    'application/json, application/json',
    'json',
  ])('runs nothing that is posted as %s', async (type) => {
    const response = await gateway.post({ query: 'mutation { order }' }, { 'content-type': type });
    expect([response.status, codeOf(response.body)]).toEqual([415, 'UNSUPPORTED_MEDIA_TYPE']);
    expect(shop.subgraph.requests).toEqual([]);
  });

  it.each(['{"query":', '', 'null', '"{ ping }"', '{}', '{"query":"{ping}","variables":[]}'])(
    'refuses the body %j with a coded error',
    async (text) => {
      const { status, body } = await gateway.post(text);
      expect([status, codeOf(body)]).toEqual([400, 'BAD_REQUEST']);
    },
  );

  it('sends a client to a stream for a subscription', async () => {
    const { status, body } = await gateway.post({ query: 'subscription { tick }' });
    expect([status, body.errors[0].message]).toEqual([400, expect.stringContaining('WebSocket')]);
  });

  it.each([
    ['gzip', gzipSync],
    ['deflate', deflateSync],
    ['br', brotliCompressSync],
  ])('reads a body in %s', async (encoding, compress) => {
    const response = await gateway.post(compress(JSON.stringify(PING)), {
      'content-encoding': encoding,
    });
    expect(response.body).toEqual(PONG);
  });

  it('refuses an unknown or a false encoding', async () => {
    expect((await gateway.post(PING, { 'content-encoding': 'constructor' })).status).toBe(415);
    expect((await gateway.post(PING, { 'content-encoding': 'gzip' })).status).toBe(400);
  });

  it('counts the size of a body as it inflates', async () => {
    const member = gzipSync(Buffer.alloc(16 * 1024 * 1024, ' '));
    const gigabyte = Buffer.concat(Array.from({ length: 63 }, () => member));
    expect(gigabyte.length).toBeLessThan(1024 * 1024);
    const { status, body } = await gateway.post(gigabyte, { 'content-encoding': 'gzip' });
    expect([status, codeOf(body)]).toEqual([413, 'LIMIT_EXCEEDED']);
  });

  it('applies its own size limit, not that of the platform, and keeps characters whole', async () => {
    const text = 'é€'.repeat(200_000);
    const query = 'query($text: String) { echo(text: $text) }';
    expect((await gateway.query(query, { text })).data.echo === text).toBe(true);
    const { status, body } = await gateway.post({ query, variables: { text: text + text } });
    expect([status, codeOf(body)]).toEqual([413, 'LIMIT_EXCEEDED']);
  });

  it('refuses a body of unstated length once it is too long, without waiting for its end', async () => {
    const headers = { 'content-type': 'application/json' };
    const sending = request(gateway.url, { method: 'POST', headers });
    const responded = new Promise<any>((resolve) => sending.on('response', resolve));
    sending.write(' '.repeat(1024 * 1024 + 1));
    expect((await responded).statusCode).toBe(413);
    sending.destroy();
  });

  it('reads a body that comes a byte at a time', async () => {
    const text = 'é'.repeat(5000);
    const headers = { 'content-type': 'application/json' };
    const sending = request(gateway.url, { method: 'POST', headers });
    const responded = new Promise<any>((resolve) => sending.on('response', resolve));
    for (const byte of Buffer.from(JSON.stringify({ query: `{ echo(text: "${text}") }` }))) {
      await new Promise((written) => sending.write(Buffer.of(byte), written));
    }
    sending.end();
    expect(await json(await responded)).toEqual({ data: { echo: text } });
  });

  it('outlives a client that leaves in mid-body', async () => {
    const headers = { 'content-type': 'application/json', 'content-length': 100 };
    const sending = request(gateway.url, { method: 'POST', headers }).on('error', () => undefined);
    const arrived = once(gateway.app.getHttpServer(), 'request');
    sending.write('{"query":"mutation { order }"}');
    const [, response] = await arrived;
    sending.destroy();
    await once(response, 'close');
    expect(await gateway.query(PING.query)).toEqual(PONG);
    expect(shop.subgraph.requests).toHaveLength(1);
  });

  it('serves a client that offers an upgrade to HTTP/2 with every request', async () => {
    const headers = { 'content-type': 'application/json', connection: 'upgrade', upgrade: 'h2c' };
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    const listenerCounts = new Set<number>();
    const count = ({ socket }: any) =>
      listenerCounts.add(
        socket.eventNames().flatMap((name: string) => socket.listeners(name)).length,
      );
    gateway.app.getHttpServer().on('request', count);
    for (let sent = 0; sent < 5; sent += 1) {
      const response = await new Promise<any>((resolve) =>
        request(gateway.url, { method: 'POST', headers, agent }, resolve).end(JSON.stringify(PING)),
      );
      expect(await json(response)).toEqual(PONG);
    }
    gateway.app.getHttpServer().off('request', count);
    agent.destroy();
    expect(listenerCounts.size).toBe(1);
  });

  it.each(['9007199254740993', '-9223372036854775809', '0.10000000000000000001', '1.50'])(
    'carries the number %s digit for digit, by POST, GET and batch',
    async (digits) => {
      shop.subgraph.answerRaw(`{"data":{"count":${digits}}}`);
      const query = 'query($n: Long) { count(n: $n) }';
      const sent = `{"query":"${query}","variables":{"n": ${digits}}}`;
      const result = `{"data":{"count":${digits}}}`;
      expect((await gateway.post(sent)).text).toBe(result);
      expect((await get(gateway, { query, variables: `{"n":${digits}}` })).text).toBe(result);
      expect((await gateway.post(`[${sent}]`)).text).toBe(`[${result}]`);
      const received = shop.subgraph.requests.map(({ text }) => text.includes(`:${digits}}`));
      expect(received).toEqual([true, true, true]);
    },
  );

  it('responds to a batch in order, with each error in its own entry', async () => {
    const { status, body } = await gateway.post([PING, { query: '{ nope }' }, PING]);
    expect(status).toBe(200);
    expect([body[0], codeOf(body[1]), body[2]]).toEqual([PONG, 'GRAPHQL_VALIDATION_FAILED', PONG]);
  });

  it('runs no part of a batch that is too long', async () => {
    const { status, body } = await gateway.post([PING, PING, PING, PING]);
    expect([status, codeOf(body)]).toEqual([400, 'LIMIT_EXCEEDED']);
    expect(shop.subgraph.requests).toEqual([]);
  });

  it('gives up its calls when the client leaves', async () => {
    const leaving = new AbortController();
    const sent = fetch(`${gateway.url}?query={slow}`, { signal: leaving.signal }).catch(() => null);
    await eventually(() => expect(shop.gate.waiting).toBe(1));
    leaving.abort();
    await sent;
    await eventually(() => expect(shop.gate.abandoned).toBe(1));
  });

  it("passes a request id on and back: the client's if it is plain, else its own", async () => {
    const responses = [
      await gateway.post(PING, { 'x-request-id': 'order-17' }),
      await gateway.post(PING, { 'x-request-id': 'a "b" <c>' }),
      await gateway.post(PING),
    ];
    const ids = responses.map(({ headers }) => headers.get('x-request-id'));
    expect(shop.subgraph.requests.map(({ headers }) => headers['x-request-id'])).toEqual(ids);
    expect(ids).toEqual(['order-17', ...Array(2).fill(expect.stringMatching(/^[\da-f]+-\d+$/))]);
    expect(ids[1]).not.toBe(ids[2]);
  });

  it('logs nothing for an operation that succeeds', async () => {
    const before = gateway.log();
    expect(await gateway.query(PING.query)).toEqual(PONG);
    expect(gateway.log()).toBe(before);
  });
});

it.each(PLATFORMS)("needs no body parser of the app's on %s", async (platform) => {
  const appOptions = { bodyParser: false };
  const gateway = await startGateway({ platform, subgraphs: [shop.subgraph], appOptions });
  expect(await gateway.query(PING.query).finally(gateway.close)).toEqual(PONG);
});
