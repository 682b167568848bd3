import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { WebSocketServer, type WebSocket } from 'ws';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { connect, INIT, openSocket } from './clients.js';

const sdlOf = (field: string) =>
  `scalar Long  type Query { ${field}Ping: Int }  type Subscription { ${field}(n: Long): Long }`;

let subgraph: TestSubgraph;
let gateway: AppGateway;
/** What the subgraph does with each message of a WebSocket. */
let script: (socket: WebSocket, message: any, text: string) => void;

beforeAll(async () => {
  subgraph = await startSubgraph({ name: 'byWs', sdl: sdlOf('byWs') });
  new WebSocketServer({ server: subgraph.server }).on('connection', (socket) => {
    socket.on('message', (data) => script(socket, JSON.parse(String(data)), String(data)));
  });
  const { url } = subgraph;
  gateway = await startGateway({
    subgraphs: [
      subgraph,
      { name: 'bySse', url, sdl: sdlOf('bySse'), settings: { SubscriptionProtocol: 'sse' } },
      { name: 'hasty', url, sdl: sdlOf('hasty'), settings: { Timeout: 200 } },
      {
        name: 'hastySse',
        url,
        sdl: sdlOf('hastySse'),
        settings: { Timeout: 200, SubscriptionProtocol: 'sse' },
      },
    ],
    settings: { Limits: { MaxReplyBytes: 1000 } },
  });
});
afterEach(() => subgraph.reset());
afterAll(() => gateway.close().finally(() => subgraph.close()));

function onSubscribe(respond: (socket: WebSocket, id: string, text: string) => void) {
  script = (socket, { type, id }, text) => {
    if (type === 'connection_init') socket.send('{"type":"connection_ack"}');
    if (type === 'subscribe') respond(socket, id, text);
  };
}

async function expectToEndWith(field: string, code: string) {
  const { results, codes } = await connect('ws', gateway.url)
    .subscribe(`subscription { ${field} }`)
    .ended();
  expect(codes).toEqual([code]);
  expect(JSON.stringify(results)).not.toMatch(/marker|127\.0\.0\.1/);
}

async function firstEventAsText(field: string) {
  const { send, received } = await openSocket(gateway.url);
  const payload = `{"query":"subscription($n:Long){${field}(n:$n)}","variables":{"n":9007199254740993}}`;
  send(INIT, `{"id":"1","type":"subscribe","payload":${payload}}`);
  await eventually(() => expect(received.length).toBeGreaterThan(1));
  return received[1];
}

describe('a subgraph reached by WebSocket', () => {
  it('gets and gives large numbers digit for digit', async () => {
    onSubscribe((socket, id, text) => {
      const [number] = /\d{16}/.exec(text)!;
      socket.send(`{"id":"${id}","type":"next","payload":{"data":{"byWs":${number}}}}`);
    });
    expect(await firstEventAsText('byWs')).toContain('{"byWs":9007199254740993}');
  });

  it('may end a stream with its own error, which keeps its code', async () => {
    const payload = [{ message: 'Expired', extensions: { code: 'UNAUTHENTICATED' } }];
    onSubscribe((socket, id) => socket.send(JSON.stringify({ id, type: 'error', payload })));
    await expectToEndWith('byWs', 'UNAUTHENTICATED');
  });

  it('may refuse the connection, which the log explains', async () => {
    script = (socket) => socket.close(4403, 'marker');
    await expectToEndWith('byWs', 'SUBGRAPH_REFUSED');
    expect(gateway.log()).toContain('closed with 4403 marker');
  });

  it('must acknowledge in time', async () => {
    script = () => {};
    await expectToEndWith('hasty', 'SUBGRAPH_TIMEOUT');
  });

  it.each([
    ['is no message', 'marker', 'SUBGRAPH_INVALID_RESPONSE'],
    ['is too large', 'marker'.repeat(200), 'SUBGRAPH_REPLY_TOO_LARGE'],
  ])('is dropped if what it sends %s', async (_name, text, code) => {
    onSubscribe((socket) => socket.send(text));
    await expectToEndWith('byWs', code);
  });
});

describe('a subgraph reached by SSE', () => {
  const EVENTS = { 'content-type': 'text/event-stream' };

  it('gives large numbers digit for digit', async () => {
    subgraph.answerRaw('event: next\ndata: {"data":{"bySse":9007199254740995}}\n\n', 200, EVENTS);
    expect(await firstEventAsText('bySse')).toContain('{"bySse":9007199254740995}');
    expect(subgraph.requests[0].text).toContain('9007199254740993');
  });

  it.each([
    [
      'UNAUTHENTICATED',
      '{"errors":[{"message":"no","extensions":{"code":"UNAUTHENTICATED"}}]}',
      401,
      {},
    ],
    ['SUBGRAPH_HTTP_ERROR', '<p>marker</p>', 502, {}],
    ['SUBGRAPH_CONNECTION_LOST', ': marker\n\n', 200, EVENTS],
    ['SUBGRAPH_REPLY_TOO_LARGE', `data: ${'marker'.repeat(200)}`, 200, EVENTS],
  ])('ends the stream with %s', async (code, body, status, headers) => {
    subgraph.answerRaw(body, status, headers);
    await expectToEndWith('bySse', code);
  });

  it('must start its stream in time', async () => {
    subgraph.respondWith(() => {});
    await expectToEndWith('hastySse', 'SUBGRAPH_TIMEOUT');
  });
});
