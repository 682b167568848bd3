import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { APP_GUARD } from '@nestjs/core';
import { GqlExecutionContext } from '@nestjs/graphql';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { connect, INIT, openSocket, PROTOCOLS, subscribeTo } from './clients.js';
import { startServices, type Services } from './nest-services.js';

const TICK = 'subscription { tick }';

let services: Services;
let gateway: AppGateway;
const untilListeners = (count: number, topic = 'tick') =>
  eventually(() => expect(services.events.listenerCount(topic)).toBe(count));

beforeAll(async () => {
  services = await startServices('fastify');
  const guard = {
    canActivate: (context: any) =>
      GqlExecutionContext.create(context).getContext().req.headers.authorization !== 'banned',
  };
  gateway = await startGateway({
    subgraphs: [services.items, services.stock],
    providers: [{ provide: APP_GUARD, useValue: guard }],
    settings: {
      Headers: { Forward: ['authorization', 'x-user'] },
      Http: { Cors: { Origins: ['https://shop.example'], Credentials: true } },
      Limits: { MaxDepth: 10, MaxBodyBytes: 10_000 },
      Subscriptions: { MaxPerConnection: 3, MaxOpen: 5, MaxBufferedBytes: 100_000 },
    },
  });
});
beforeEach(() => eventually(() => expect(services.events.eventNames()).toEqual([])));
afterAll(() => gateway.close().finally(services.close));

describe('connection parameters', () => {
  it('reach the subgraph, on a socket that only equal ones share', async () => {
    const streams = ['u1', 'u2', 'u1'].map((user) =>
      connect('ws', gateway.url, { connectionParams: { user } }).subscribe(
        'subscription { whoami }',
      ),
    );
    await untilListeners(3, 'whoami');
    services.events.emit('whoami');
    await eventually(() => {
      const callers = streams.map(({ results }) => results[0].data.whoami.split(' ')[1]);
      expect(callers).toEqual(['{"user":"u1"}', '{"user":"u2"}', '{"user":"u1"}']);
    });
    expect(services.items.sockets.size).toBe(2);
  });

  it.each([{ Authorization: 'banned' }, { headers: { authorization: 'banned' } }])(
    'stand for the Authorization header, which guards see: %j',
    async (connectionParams) => {
      const { codes } = await connect('ws', gateway.url, { connectionParams })
        .subscribe(TICK)
        .ended();
      expect(codes).toEqual(['FORBIDDEN']);
    },
  );

  it('replace no real header', async () => {
    const credentials = {
      headers: { authorization: 'banned' },
      connectionParams: { authorization: 'u' },
    };
    const { codes } = await connect('ws', gateway.url, credentials).subscribe(TICK).ended();
    expect(codes).toEqual(['FORBIDDEN']);
  });
});

describe('the origin of a WebSocket', () => {
  it.each([
    { origin: 'https://elsewhere.example', cookie: 'session=1' },
    { origin: 'https://elsewhere.example' },
    { origin: 'null' },
  ])('is refused: %j', async (headers) => {
    await expect(openSocket(gateway.url, headers as any)).rejects.toThrow('403');
  });

  it("may be the gateway's own, or one that CORS allows", async () => {
    for (const origin of [gateway.origin, 'https://shop.example']) {
      const { send, received } = await openSocket(gateway.url, { origin, cookie: 'session=1' });
      send(INIT);
      await eventually(() => expect(received).toEqual(['{"type":"connection_ack"}']));
    }
  });
});

describe('limits', () => {
  it('on documents hold over a WebSocket', async () => {
    const deep = `subscription { ${'tick { '.repeat(20)} id ${'}'.repeat(20)} }`;
    const { codes } = await connect('ws', gateway.url).subscribe(deep).ended();
    expect(codes).toEqual(['LIMIT_EXCEEDED']);
  });

  it('refuse one subscription too many on a connection, and leave the others', async () => {
    const client = connect('ws', gateway.url);
    const streams = [1, 2, 3].map(() => client.subscribe(TICK));
    expect((await client.subscribe(TICK).ended()).codes).toEqual(['LIMIT_EXCEEDED']);
    await untilListeners(3);
    streams[0].stop();
    client.subscribe('subscription { tick(topic: "other") }');
    await untilListeners(1, 'other');
    await untilListeners(2);
  });

  it.each(PROTOCOLS)('refuse one too many on the gateway, over %s', async (protocol) => {
    const subscribe = () => connect(protocol, gateway.url).subscribe(TICK);
    Array.from({ length: 5 }, subscribe);
    await untilListeners(5);
    expect((await subscribe().ended()).codes).toEqual(['LIMIT_EXCEEDED']);
  });
});

describe('a client that falls behind', () => {
  async function publishUntilReleased() {
    await untilListeners(1, 'text');
    for (let sent = 0; services.events.listenerCount('text') > 0; sent++) {
      expect(sent).toBeLessThan(5000);
      services.events.emit('text', 'x'.repeat(20_000));
      await nextTurn();
    }
  }

  it('is closed with a reason over a WebSocket', async () => {
    const { socket, send, closed } = await openSocket(gateway.url);
    send(INIT, subscribeTo('subscription { text }'));
    socket.pause();
    await publishUntilReleased();
    socket.resume();
    expect(await closed).toEqual([1013, expect.stringContaining('MaxBufferedBytes')]);
  });

  it('gets a last error over SSE', async () => {
    const url = `${gateway.url}?query=subscription{text}`;
    const sent = request(url, { headers: { accept: 'text/event-stream' } }).end();
    const [response] = (await once(sent, 'response')) as [IncomingMessage];
    await publishUntilReleased();
    expect((await text(response)).slice(-300)).toMatch(/SLOW_CONSUMER.*\n\nevent: complete/);
  });

  it('because a subgraph is slow to complete its events gets that error too', async () => {
    let open = () => {};
    services.stockGate.opened = new Promise((resolve) => (open = resolve));
    const stream = connect('ws', gateway.url).subscribe(
      'subscription { itemsUpTo(last: 2000) { stock } }',
    );
    await eventually(() => expect(services.stockGate.arrivals).toBeGreaterThan(0));
    await eventually(() => expect(services.items.sockets.size).toBe(0)).finally(open);
    expect((await stream.ended()).codes).toEqual(['SLOW_CONSUMER']);
  });
});

describe('the graphql-ws protocol', () => {
  it.each([
    ['text that is no message', 4400, ['{']],
    ["a server's message", 4400, [INIT, { type: 'connection_ack' }]],
    ['a subscription before the initialisation', 4401, [subscribeTo(TICK)]],
    ['a second initialisation', 4429, [INIT, INIT]],
    ['an id that is in use', 4409, [INIT, subscribeTo(TICK), subscribeTo(TICK)]],
    [
      'parameters past the depth limit',
      4400,
      [`{"type":"connection_init","payload":{"a":${'['.repeat(4000)}${']'.repeat(4000)}}}`],
    ],
    ['a message past the body limit', 1009, [INIT, subscribeTo(TICK.padEnd(10_001))]],
  ])('responds to %s with close code %d', async (_name, code, messages) => {
    const { send, closed } = await openSocket(gateway.url);
    send(...messages);
    expect((await closed)[0]).toBe(code);
  });

  it('responds to pings, and lets a completed id, whatever its text, be used again', async () => {
    const id = '__proto__"';
    const { send, received } = await openSocket(gateway.url);
    send(INIT, { type: 'ping' }, subscribeTo('{ item { id } }', id), { id, type: 'complete' });
    send(subscribeTo('{ item { name } }', id));
    await eventually(() =>
      expect(received.map((message) => JSON.parse(message))).toEqual([
        { type: 'connection_ack' },
        { type: 'pong' },
        { id, type: 'next', payload: { data: { item: { name: 'lamp' } } } },
        { id, type: 'complete' },
      ]),
    );
  });
});
