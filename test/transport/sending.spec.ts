import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { connect as connectHttp2 } from 'node:http2';
import { connect, type Socket } from 'node:net';
import { buffer, json } from 'node:stream/consumers';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Capacity } from '../../libs/gateway/src/core/index.js';
import { GatewayModule } from '../../libs/gateway/src/index.js';
import { bytesSent } from '../../libs/gateway/src/nest-internals/index.js';
import { eventually } from '../support/eventually.js';
import { PLATFORMS, type TestGateway } from '../support/gateway.js';
import { manualClock } from '../support/manual-clock.js';
import { codesOf, holdResponses, ITEM, shopPerTest, WHOLE_ITEM } from './shop.js';

const { shop, start, use } = shopPerTest();
/** More than the kernel buffers for a client that does not read. */
const LARGE = 24 * 2 ** 20;

async function get({ url }: TestGateway, length: number, headers = {}): Promise<IncomingMessage> {
  shop.a.answerRaw(JSON.stringify({ data: { whoami: 'x'.repeat(length) } }));
  const [response] = await once(request(`${url}?query={whoami}`, { headers }).end(), 'response');
  await use({ close: () => void response.destroy() });
  return response;
}

describe.each(PLATFORMS)('on %s', (platform) => {
  it('a client that reads nothing is dropped, and one that reads slowly is not', async () => {
    const clock = await use(manualClock());
    const gateway = await start({ Http: { SendTimeout: '2s' } }, { platform });
    const sockets: Socket[] = [];
    gateway.app
      .getHttpServer()
      .on('request', ({ socket }: IncomingMessage) => sockets.push(socket));
    const [stalled, slow] = [await get(gateway, LARGE), await get(gateway, LARGE)];
    const [, toSlow] = sockets;
    let [received, pauses, sent] = [0, 0, bytesSent(toSlow)];
    for await (const chunk of slow) {
      received += chunk.length;
      // It pauses whenever it has made room for more. In all that takes twice the timeout.
      if (pauses === 4 || toSlow.writableLength === 0 || bytesSent(toSlow) === sent) continue;
      sent = bytesSent(toSlow);
      clock.advance(1000);
      if (++pauses === 1) expect(gateway.log()).not.toContain('(Http.SendTimeout)');
    }
    expect(pauses).toBe(4);
    expect(received).toBeGreaterThan(LARGE);
    await eventually(() => {
      clock.advance(250);
      expect(gateway.log()).toContain('(Http.SendTimeout)');
    });
    await expect(json(stalled)).rejects.toThrow('aborted');
    await eventually(() => expect(gateway.app.get(Capacity).usedBytes).toBe(0));
  });

  it('responses are compressed as the client accepts, if the settings say so', async () => {
    const gateway = await start({ Http: { Compression: true } }, { platform });
    const inflaters = { gzip: gunzipSync, br: brotliDecompressSync };
    for (const [accepted, length, encoding] of [
      ['gzip, deflate, br', 5000, 'br'],
      ['GZIP;q=0.5, br;q=0.4', 5000, 'gzip'],
      ['br;q=0, *', 2 ** 21, 'gzip'],
      ['gzip;q=0.5, identity', 5000, undefined],
      ['zstd', 5000, undefined],
      ['', 5000, undefined],
      ['gzip', 10, undefined],
    ] as const) {
      const response = await get(gateway, length, { 'accept-encoding': accepted });
      expect([accepted, response.headers['content-encoding']]).toEqual([accepted, encoding]);
      expect(response.headers.vary).toBe('Accept, Accept-Encoding');
      const bytes = await buffer(response);
      const text = String(encoding ? inflaters[encoding](bytes) : bytes);
      expect(JSON.parse(text).data.whoami).toHaveLength(length);
    }
    const headers = { accept: 'text/event-stream', 'accept-encoding': 'gzip' };
    expect((await get(gateway, 5000, headers)).headers['content-encoding']).toBeUndefined();
  });

  it('a shutdown fails the probe at once, and takes operations until its delay is over', async () => {
    const clock = await use(manualClock());
    const gateway = await start({ Http: { ShutdownDelay: '3s' } }, { platform });
    const release = holdResponses(shop.b);
    const closed = gateway.app.close();
    const ready = () => fetch(`${gateway.origin}/health/ready`);
    await eventually(async () => expect((await ready()).status).toBe(503));
    clock.advance(2999);
    const taken = gateway.post({ query: ITEM });
    await eventually(() => expect(shop.b.requests).toHaveLength(1));
    clock.advance(1);
    expect(codesOf(await gateway.query('{ __typename }'))).toEqual(['SHUTTING_DOWN']);
    release();
    const { body, headers } = await taken;
    expect([body, headers.get('connection')]).toEqual([WHOLE_ITEM, 'close']);
    await closed;
  });
});

it('an HTTP/2 stream that is not read is dropped, and its connection serves on', async () => {
  const options = { remoteSchemas: { a: shop.a.url }, http: { sendTimeout: 500 } };
  const module = GatewayModule.forRoot({ configFile: false, ...options });
  const adapter = new FastifyAdapter({ http2: true });
  const app = await use(NestFactory.create(module, adapter, { logger: false }));
  await app.listen(0, '127.0.0.1');
  const session = connectHttp2(await app.getUrl());
  await use({ close: () => session.destroy() });
  const ask = () => session.request({ ':path': '/graphql?query={whoami}' });
  const capacity = app.get(Capacity);

  shop.a.answerRaw(JSON.stringify({ data: { whoami: 'x'.repeat(2 ** 20) } }));
  const unread = ask().on('error', () => {});
  await once(unread, 'response');
  await eventually(() => expect(unread.closed).toBe(true));
  await eventually(() => expect(capacity.usedBytes).toBe(0));
  shop.a.reset();
  expect(await json(ask())).toEqual({ data: { whoami: null } });
});

it('nothing is compressed by default', async () => {
  const { headers } = await get(await start(), 5000, { 'accept-encoding': 'gzip' });
  expect([headers['content-encoding'], headers.vary]).toEqual([undefined, 'Accept']);
});

it('responses that wait behind an unread one count too, and crowding drops their client early', async () => {
  const settings = { Limits: { MaxInFlightBytes: 128 * 2 ** 20 }, Http: { SendTimeout: '1h' } };
  const gateway = await start(settings);
  shop.a.answerRaw(JSON.stringify({ data: { whoami: 'x'.repeat(2 ** 20) } }));
  const socket = connect(Number(new URL(gateway.url).port), '127.0.0.1').on('error', () => {});
  await use({ close: () => void socket.destroy() });
  for (let sent = 0; sent < 3; sent++) {
    socket.write('GET /graphql?query={whoami} HTTP/1.1\r\nhost: a\r\n\r\n'.repeat(40));
  }
  await eventually(() => expect(gateway.log()).toMatch(/dropped: unread responses/));
  await eventually(() => expect(gateway.app.get(Capacity).usedBytes).toBe(0));
});
