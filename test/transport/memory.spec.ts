import { connect as connectTcp } from 'node:net';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, it } from '@jest/globals';
import { WebSocketServer } from 'ws';
import { Capacity } from '../../libs/gateway/src/core/index.js';
import { INIT, openSocket, subscribeTo } from '../streams/clients.js';
import { eventually } from '../support/eventually.js';
import { PLATFORMS, type AppSetup } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';
import { codesOf, holdResponses, ITEM, shopPerTest, WHOLE_ITEM } from './shop.js';

const MEBIBYTE = 2 ** 20;
let capacity: Capacity;

// However a test's requests ended, nothing may stay charged.
afterEach(() => eventually(() => expect(capacity.usedBytes).toBe(0)));
const { shop, start, use } = shopPerTest();

async function startSmall(setup: AppSetup = {}) {
  const gateway = await start({ Limits: { MaxInFlightBytes: 4 * MEBIBYTE } }, setup);
  capacity = gateway.app.get(Capacity);
  return gateway;
}

describe.each(PLATFORMS)('request bodies on %s', (platform) => {
  it('are refused by what they become, not by their length', async () => {
    const gateway = await startSmall({ platform });
    const text = await gateway.post({ query: ITEM, variables: { unused: '{'.repeat(300_000) } });
    expect(text.body).toEqual(WHOLE_ITEM);
    const objects = JSON.stringify({ query: ITEM, unused: Array(100_000).fill({}) });
    for (const { status, body, headers } of [
      await gateway.post(objects),
      await gateway.post(gzipSync(objects), { 'content-encoding': 'gzip' }),
    ]) {
      expect([status, codesOf(body)]).toEqual([429, ['LIMIT_EXCEEDED']]);
      expect(headers.get('retry-after')).toBe('1');
    }
    expect(gateway.log().match(/Limits.MaxInFlightBytes/g)).toHaveLength(1);
  });

  it('that stall half sent leave room for small ones, and are freed with their connection', async () => {
    const gateway = await startSmall({ platform });
    const head = `POST /graphql HTTP/1.1\r\nhost: a\r\ncontent-type: application/json\r\ncontent-length: ${MEBIBYTE}\r\n\r\n`;
    let responses = '';
    const sockets = Array.from({ length: 8 }, () => {
      const socket = connectTcp(Number(new URL(gateway.url).port), '127.0.0.1');
      socket.on('data', (text) => (responses += text)).write(head + ' '.repeat(900_000));
      return socket;
    });
    await eventually(() => expect(responses).toMatch(/^HTTP\/1.1 429/));
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    for (const socket of sockets) socket.destroy();
  });
});

describe('subscriptions', () => {
  const EVENT = { data: { made: { __typename: 'Item', id: '7', name: 'x'.repeat(100_000) } } };

  async function subscribe(count: number, SubscriptionProtocol: string) {
    const sdl = `${shop.a.sdl} type Subscription { made: Item }`;
    const a = { ...shop.a, sdl, settings: { SubscriptionProtocol } };
    const { url } = await startSmall({ subgraphs: [a, shop.b] });
    const { send, received, socket } = await openSocket(url);
    const query = 'subscription { made { name stock } }';
    send(INIT, ...Array.from({ length: count }, (_, id) => subscribeTo(query, `${id}`)));
    const countOf = (part: string) => received.filter((text) => text.includes(part)).length;
    return { countOf, socket };
  }

  const streamBySse = (text: string) =>
    shop.a.respondWith((res) => res.setHeader('content-type', 'text/event-stream').write(text));

  it('count their connections to subgraphs', async () => {
    streamBySse(':\n\n');
    const { countOf, socket } = await subscribe(100, 'sse');
    await eventually(() => expect(shop.a.requests.length + countOf('LIMIT_EXCEEDED')).toBe(100));
    expect(shop.a.requests.length).toBeGreaterThan(50);
    expect(countOf('LIMIT_EXCEEDED')).toBeGreaterThan(0);
    socket.terminate();
  });

  it('end when pushed events pile up behind a hung subgraph', async () => {
    const release = holdResponses(shop.b);
    new WebSocketServer({ server: shop.a.server }).on('connection', (upstream) => {
      upstream.on('close', release).on('message', (data) => {
        const { type, id } = JSON.parse(String(data));
        if (type === 'connection_init') upstream.send('{"type":"connection_ack"}');
        if (type !== 'subscribe') return;
        const message = JSON.stringify({ id, type: 'next', payload: EVENT });
        for (let sent = 0; sent < 10; sent++) upstream.send(message);
      });
    });
    const { countOf, socket } = await subscribe(1, 'ws');
    await eventually(() => expect(countOf('MaxInFlightBytes')).toBe(1));
    socket.terminate();
  });

  it('count the events that they have pulled', async () => {
    const release = holdResponses(shop.b);
    streamBySse(`event: next\ndata: ${JSON.stringify(EVENT)}\n\n`.repeat(10));
    const { countOf, socket } = await subscribe(1, 'sse');
    await eventually(() => expect(capacity.usedBytes).toBeGreaterThan(2_000_000));
    release();
    await eventually(() => expect(countOf('"stock":3')).toBe(10));
    socket.terminate();
  });
});

describe('operations', () => {
  it('that hold large variables while they wait leave room for small ones', async () => {
    const gateway = await startSmall();
    const release = holdResponses(shop.b);
    const statuses: number[] = [];
    const body = { query: ITEM, variables: { unused: 'x'.repeat(200_000) } };
    const all = Array.from({ length: 20 }, () =>
      gateway.post(body).then(({ status }) => statuses.push(status)),
    );
    await eventually(() => expect(statuses.length + shop.b.requests.length).toBe(20));
    expect(statuses).toContain(429);
    expect(await gateway.query('{ item { name } }')).toEqual({ data: { item: { name: 'lamp' } } });
    release();
    await Promise.all(all);
  });

  it("lose only the fields of a subgraph's response that does not fit, and do not open the circuit", async () => {
    const gateway = await startSmall();
    const objects = JSON.stringify({ data: { unused: Array(50_000).fill({}) } });
    const text = JSON.stringify({ data: { unused: 'x'.repeat(8 * MEBIBYTE) } });
    for (let round = 0; round < 7; round++) {
      for (const body of [objects, text, gzipSync(text)]) {
        shop.b.answerRaw(body, 200, typeof body === 'string' ? {} : { 'content-encoding': 'gzip' });
        const result = await gateway.query(ITEM);
        expect(result.data).toEqual({ item: { name: 'lamp', stock: null } });
        expect(codesOf(result)).toEqual(['LIMIT_EXCEEDED']);
      }
    }
    shop.b.reset();
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
  });

  it('are refused if one fetched value is repeated into a result that does not fit', async () => {
    const sdl = 'type Query { many(n: Int): [Item] }  type Item @key(fields: "id") { id: ID! }';
    const many = (_root: unknown, { n }: { n: number }) => Array(n).fill({ id: '7' });
    const list = await use(startSubgraph({ name: 'list', sdl, resolvers: { Query: { many } } }));
    await shop.b.serve(shop.b.sdl.replace('Int', 'String'), {
      Item: { stock: () => 'x'.repeat(100_000) },
    });
    const gateway = await startSmall({ subgraphs: [list, shop.b] });
    expect((await gateway.query('{ many(n: 5) { stock } }')).data.many).toHaveLength(5);
    const result = await gateway.query('{ many(n: 2000) { stock } }');
    expect([result.data, codesOf(result)]).toEqual([null, ['LIMIT_EXCEEDED']]);

    const query = '{ __typename ... @defer { many(n: 2000) { stock } } }';
    const { text } = await gateway.post({ query }, { accept: 'multipart/mixed' });
    expect(text).toMatch(/"__typename":"Query".*"LIMIT_EXCEEDED".*"hasNext":false/s);
  });
});
