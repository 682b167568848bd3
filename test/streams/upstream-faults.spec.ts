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
      {
        name: 'legacy',
        url,
        sdl: sdlOf('legacy'),
        settings: { SubscriptionProtocol: 'legacy-ws' },
      },
      { name: 'moving', url, sdl: sdlOf('moving') },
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
    if (type === 'subscribe' || type === 'start') respond(socket, id, text);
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

  it('may redirect the upgrade, and the log says where', async () => {
    const [upgrade] = subgraph.server.listeners('upgrade') as (() => void)[];
    subgraph.server.off('upgrade', upgrade).once('upgrade', (_request, socket) => {
      subgraph.server.on('upgrade', upgrade);
      socket.on('error', () => {}).end('HTTP/1.1 307 Moved\r\nlocation: /moved\r\n\r\n');
    });
    await expectToEndWith('moving', 'SUBGRAPH_UNAVAILABLE');
    expect(gateway.log()).toContain('status 307, Location "/moved"');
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

describe('a subgraph that breaks the graphql-ws protocol', () => {
  it.each([
    ['text that is no message', ['{"type":"connection_ack"}', 'marker']],
    ["a client's message", ['{"type":"connection_ack"}', '{"type":"connection_init"}']],
    ['an event before its acknowledgement', ['{"id":"1","type":"next","payload":{"data":{}}}']],
  ])('by sending %s is closed with 4400', async (_name, messages) => {
    let code: number | undefined;
    script = (socket, { type }) => {
      if (type !== 'connection_init') return;
      socket.on('close', (closedWith) => (code = closedWith));
      messages.forEach((message) => socket.send(message));
    };
    await expectToEndWith('byWs', 'SUBGRAPH_INVALID_RESPONSE');
    await eventually(() => expect(code).toBe(4400));
  });

  it('by turning every subprotocol down is given up on', async () => {
    const chosen: string[] = [];
    script = (socket) => {
      chosen.push(socket.protocol);
      socket.close(4406);
    };
    await expectToEndWith('byWs', 'SUBGRAPH_UNAVAILABLE');
    expect(chosen).toEqual(['graphql-transport-ws', 'graphql-ws', 'graphql-transport-ws']);
  });
});

describe('a subgraph reached by the legacy protocol', () => {
  it('gets and gives large numbers digit for digit', async () => {
    onSubscribe((socket, id, text) => {
      const [number] = /\d{16}/.exec(text)!;
      socket.send(`{"id":"${id}","type":"data","payload":{"data":{"legacy":${number}}}}`);
    });
    expect(await firstEventAsText('legacy')).toContain('{"legacy":9007199254740993}');
  });

  const error = { message: 'Expired', extensions: { code: 'UNAUTHENTICATED' } };
  it.each([[error], [[error]], [{ errors: [error] }]])(
    'may end a stream with %j',
    async (payload) => {
      onSubscribe((socket, id) => socket.send(JSON.stringify({ id, type: 'error', payload })));
      await expectToEndWith('legacy', 'UNAUTHENTICATED');
    },
  );

  it('may refuse the connection', async () => {
    script = (socket) => socket.send('{"type":"connection_error","payload":{"message":"marker"}}');
    await expectToEndWith('legacy', 'SUBGRAPH_REFUSED');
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
    ['SUBGRAPH_HTTP_ERROR', 'data: marker\n\n', 502, EVENTS],
    ['SUBGRAPH_INVALID_RESPONSE', 'data: marker\n\nevent: complete\n\n', 200, EVENTS],
    ['SUBGRAPH_REPLY_TOO_LARGE', `data: ${'marker'.repeat(200)}`, 200, EVENTS],
  ])('ends the stream with %s', async (code, body, status, headers) => {
    subgraph.answerRaw(body, status, headers);
    await expectToEndWith('bySse', code);
  });

  it('may send unnamed and empty events, under a type in any letter case', async () => {
    const body = 'data:\r\revent: next\r\revent: message\rdata: {"data":{"bySse":1}}\r\r';
    subgraph.answerRaw(body, 200, { 'content-type': 'Text/Event-Stream; charset=utf-8' });
    expect(await firstEventAsText('bySse')).toContain('{"bySse":1}');
  });

  it('must start its stream in time', async () => {
    subgraph.respondWith(() => {});
    await expectToEndWith('hastySse', 'SUBGRAPH_TIMEOUT');
  });
});
