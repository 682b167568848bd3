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
const SOCKETS = ['ws', 'legacy-ws'] as const;
const LEGACY = ['graphql-ws'];
const MULTIPART = 'multipart/mixed;subscriptionSpec="1.0"';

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

describe.each(SOCKETS)('connection parameters over %s', (protocol) => {
  it('reach the subgraph, on a socket that only equal ones share', async () => {
    const streams = ['u1', 'u2', 'u1'].map((user) =>
      connect(protocol, gateway.url, { connectionParams: { user } }).subscribe(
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
      const { codes } = await connect(protocol, gateway.url, { connectionParams })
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
    const { codes } = await connect(protocol, gateway.url, credentials).subscribe(TICK).ended();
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
    await expect(openSocket(gateway.url, headers as any, LEGACY)).rejects.toThrow('403');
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
  it.each(PROTOCOLS)('on documents hold over %s', async (protocol) => {
    const deep = `subscription { ${'tick { '.repeat(20)} id ${'}'.repeat(20)} }`;
    const { codes } = await connect(protocol, gateway.url).subscribe(deep).ended();
    expect(codes).toEqual(['LIMIT_EXCEEDED']);
  });

  it.each(SOCKETS)(
    'refuse one too many on a %s connection, and leave the others',
    async (protocol) => {
      const client = connect(protocol, gateway.url);
      const streams = [1, 2, 3].map(() => client.subscribe(TICK));
      expect((await client.subscribe(TICK).ended()).codes).toEqual(['LIMIT_EXCEEDED']);
      await untilListeners(3);
      streams[0].stop();
      client.subscribe('subscription { tick(topic: "other") }');
      await untilListeners(1, 'other');
      await untilListeners(2);
    },
  );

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

  it.each([
    ['graphql-transport-ws', 'subscribe'],
    ['graphql-ws', 'start'],
  ])('is closed with a reason over %s', async (protocol, type) => {
    const { socket, send, closed } = await openSocket(gateway.url, {}, [protocol]);
    send(INIT, { ...subscribeTo('subscription { text }'), type });
    socket.pause();
    await publishUntilReleased();
    socket.resume();
    expect(await closed).toEqual([1013, expect.stringContaining('MaxBufferedBytes')]);
  });

  it.each([
    ['text/event-stream', /SLOW_CONSUMER.*\n\nevent: complete/],
    [MULTIPART, /SLOW_CONSUMER.*\r\n--graphql--\r\n$/],
  ])('gets a last error over %s', async (accept, ending) => {
    const url = `${gateway.url}?query=subscription{text}`;
    const sent = request(url, { headers: { accept } }).end();
    const [response] = (await once(sent, 'response')) as [IncomingMessage];
    await publishUntilReleased();
    expect((await text(response)).slice(-300)).toMatch(ending);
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

  it.each([
    ['7', 'Subscriber for 7 already exists'],
    ['é'.repeat(60), 'Subscriber already exists'],
  ])('names an id that is in use, if a close frame can hold it', async (id, reason) => {
    const { send, closed } = await openSocket(gateway.url);
    send(INIT, subscribeTo(TICK, id), subscribeTo(TICK, id));
    expect(await closed).toEqual([4409, reason]);
  });

  it('is chosen if the legacy one is offered too, and a socket with neither is closed', async () => {
    const both = await openSocket(gateway.url, {}, [...LEGACY, 'graphql-transport-ws']);
    expect(both.socket.protocol).toBe('graphql-transport-ws');
    expect((await (await openSocket(gateway.url, {}, [])).closed)[0]).toBe(4406);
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

describe('the legacy protocol', () => {
  const start = (query: string, id: unknown = '1') => ({ id, type: 'start', payload: { query } });
  const parsed = (received: string[]) => received.map((message) => JSON.parse(message));

  it.each([
    ['text that is no message', 4400, ['{']],
    ["the newer protocol's message", 4400, [INIT, subscribeTo(TICK)]],
    ['an operation before the initialisation', 4401, [start(TICK)]],
    ['a second initialisation', 4429, [INIT, INIT]],
  ])('responds to %s with connection_error, and closes', async (_name, code, messages) => {
    const { send, closed, received } = await openSocket(gateway.url, {}, LEGACY);
    send(...messages);
    const [closedWith, message] = await closed;
    expect(closedWith).toBe(code);
    expect(parsed(received).at(-1)).toEqual({ type: 'connection_error', payload: { message } });
  });

  it('sends ka after the acknowledgement, one error with no list, and ids as they came', async () => {
    const { send, received } = await openSocket(gateway.url, {}, LEGACY);
    send({ ...INIT, payload: null }, start('{ nope }', 1), start('{ item { id } }', 2));
    await eventually(() =>
      expect(parsed(received)).toMatchObject([
        { type: 'connection_ack' },
        { type: 'ka' },
        { id: 1, type: 'error', payload: { extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } } },
        { id: 2, type: 'data', payload: { data: { item: { id: '3' } } } },
        { id: 2, type: 'complete' },
      ]),
    );
  });

  it('lets an operation replace the one with its id, and ends all at connection_terminate', async () => {
    const { send, closed } = await openSocket(gateway.url, {}, LEGACY);
    send(INIT, start(TICK));
    await untilListeners(1);
    send(start('subscription { tick(topic: "other") }'));
    await untilListeners(1, 'other');
    await untilListeners(0);
    send({ type: 'connection_terminate' });
    expect((await closed)[0]).toBe(1000);
    await untilListeners(0, 'other');
  });
});

describe('the multipart protocol', () => {
  const part = (json: string) => `\r\ncontent-type: application/json\r\n\r\n${json}\r\n--graphql`;

  it('writes a heartbeat, each event under payload, and the last delimiter', async () => {
    const query = 'subscription { itemsUpTo(last: 1) { id } }';
    const { headers, text } = await gateway.post({ query }, { accept: MULTIPART });
    expect(headers.get('content-type')).toBe(
      'multipart/mixed;boundary="graphql";subscriptionSpec=1.0',
    );
    expect(headers.get('cache-control')).toContain('no-store');
    const event = '{"payload":{"data":{"itemsUpTo":{"id":"1"}}}}';
    expect(text).toBe(`\r\n--graphql${part('{}')}${part(event)}--\r\n`);
  });

  it('ends with a null payload and errors when the subgraph is lost', async () => {
    const response = gateway.post({ query: TICK }, { accept: MULTIPART });
    await untilListeners(1);
    services.items.dropConnections();
    const last = (await response).text.match(/^\{.*/gm)!.at(-1)!;
    expect(JSON.parse(last)).toEqual({
      payload: null,
      errors: [{ message: expect.any(String), extensions: { code: 'SUBGRAPH_CONNECTION_LOST' } }],
    });
  });

  it('refuses with a status, and gives a query plain JSON', async () => {
    const refused = await gateway.post(
      { query: TICK },
      { accept: MULTIPART, authorization: 'banned' },
    );
    expect([refused.status, refused.body.errors[0].extensions.code]).toEqual([403, 'FORBIDDEN']);
    const asked = await gateway.post({ query: '{ item { id } }' }, { accept: MULTIPART });
    expect(asked.body).toEqual({ data: { item: { id: '3' } } });
  });
});
