import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { GatewayPlugin, type GatewayResult } from '../../libs/gateway/src/index.js';
import { eventually } from '../support/eventually.js';
import { PLATFORMS, startGateway, type AppGateway, type AppSetup } from '../support/gateway.js';
import { connect, INIT, openSocket, PROTOCOLS, subscribeTo } from './clients.js';
import { ITEMS_SDL, startServices, STOCK_SDL, type Services } from './nest-services.js';

const TICK = 'subscription { tick }';

let services: Services;
let gateway: AppGateway | undefined;
const untilListeners = (count: number, topic = 'tick') =>
  eventually(() => expect(services.events.listenerCount(topic)).toBe(count));

beforeAll(async () => void (services = await startServices('express')));
afterEach(async () => {
  await gateway?.close();
  await untilListeners(0);
});
afterAll(() => services.close());

async function start(setup: AppSetup = {}) {
  return (gateway = await startGateway({ subgraphs: [services.items, services.stock], ...setup }));
}

function rewrite(name: string, sdl: string) {
  writeFileSync(join(dirname(gateway!.settingsFile), `${name}.graphql`), sdl);
}

/** Changes a subgraph's schema file, adding a query field by which the reload shows. */
async function publish(name: string, sdl: string) {
  rewrite(name, `${sdl} extend type Query { reloaded: Int }`);
  await eventually(async () => {
    const { text } = await gateway!.post({
      query: '{ __type(name: "Query") { fields { name } } }',
    });
    expect(text).toContain('reloaded');
  });
}

describe('a reload', () => {
  it('keeps subscriptions that are still valid on the streams they have', async () => {
    const { url } = await start();
    const clients = [connect('ws', url), connect('sse', url)];
    const streams = Array.from({ length: 50 }, (_, index) => clients[index % 2].subscribe(TICK));
    await untilListeners(50);
    const upstreams = services.events.listeners('tick');
    services.events.emit('tick', 1);
    await publish('stock', STOCK_SDL);
    services.events.emit('tick', 2);
    await eventually(() => {
      for (const { results } of streams)
        expect(results).toEqual([{ data: { tick: 1 } }, { data: { tick: 2 } }]);
    });
    expect(services.events.listeners('tick').every((one, at) => one === upstreams[at])).toBe(true);
  });

  it('ends those that are no longer valid with a coded error, and only those', async () => {
    const { url } = await start();
    const clients = [connect('ws', url), connect('sse', url)];
    const ticks = clients.map((client) => client.subscribe(TICK));
    const texts = clients.map((client) => client.subscribe('subscription { text }'));
    await untilListeners(2, 'text');
    await publish('items', ITEMS_SDL.replace('text: String', ''));
    for (const stream of texts) expect((await stream.ended()).codes[0]).toBe('SCHEMA_CHANGED');
    await untilListeners(0, 'text');
    services.events.emit('tick', 1);
    for (const { results } of ticks)
      await eventually(() => expect(results).toEqual([{ data: { tick: 1 } }]));
  });

  it('subscribes again when the subgraph must be asked something else', async () => {
    const withAlarm = (topic: string) => `extend type Subscription {
      alarm: Int @delegate(schema: "items", path: "tick(topic: \\"${topic}\\")")
    }`;
    const { url } = await start({
      files: { 'alarm.graphql': withAlarm('old') },
      settings: { SchemaExtensionFiles: ['alarm.graphql'] },
    });
    const { results } = connect('ws', url).subscribe('subscription { alarm }');
    await untilListeners(1, 'old');
    rewrite('alarm', withAlarm('new'));
    await untilListeners(1, 'new');
    await untilListeners(0, 'old');
    services.events.emit('new', 7);
    await eventually(() => expect(results).toEqual([{ data: { alarm: 7 } }]));
  });
});

describe.each(PLATFORMS)('shutdown on %s', (platform) => {
  it('sends clients away to connect again, and leaves no stream open', async () => {
    const { url, close } = await start({ platform });
    const [overSocket, overLegacy, overSse, overMultipart] = PROTOCOLS.map((protocol) =>
      connect(protocol, url).subscribe(TICK),
    );
    const deaf = await openSocket(url);
    deaf.send(INIT, subscribeTo(TICK));
    deaf.socket.pause();
    await untilListeners(5);
    gateway = undefined;
    await close();
    expect((await overSocket.ended()).error.code).toBe(1001);
    expect((await overSse.ended()).error.constructor.name).toBe('NetworkError');
    expect((await overLegacy.ended()).error.message).toBe('Disconnected');
    expect((await overMultipart.ended()).codes).toEqual(['SHUTTING_DOWN']);
    await eventually(() => expect(services.items.sockets.size).toBe(0));
  });
});

describe('a client that responds to no ping', () => {
  it('is dropped, and its subscriptions with it', async () => {
    const { url } = await start({ settings: { Subscriptions: { KeepAlive: 1000 } } });
    const { socket, send } = await openSocket(url);
    send(INIT, subscribeTo(TICK));
    await untilListeners(1);
    socket.pause();
    await untilListeners(0);
  });
});

describe('a quiet subscription', () => {
  const settings = { Subscriptions: { KeepAlive: 1000 } };
  const get = (url: string, accept: string, method = 'GET') =>
    fetch(`${url}?query=${encodeURIComponent(TICK)}`, { method, headers: { accept } });

  it('gets heartbeats over multipart HTTP, and ka over a legacy socket', async () => {
    const { url } = await start({ settings });
    const { send, received } = await openSocket(url, {}, ['graphql-ws']);
    send(INIT);
    let text = '';
    for await (const chunk of (await get(url, 'multipart/mixed;subscriptionSpec=1.0')).body!) {
      text += Buffer.from(chunk).toString();
      if ((text.match(/^\{\}\r$/gm)?.length ?? 0) >= 2) break;
    }
    expect(text.match(/^\{.*/gm)?.slice(0, 2)).toEqual(['{}', '{}']);
    await eventually(() => expect(received.slice(1, 3)).toEqual(Array(2).fill('{"type":"ka"}')));
  });

  it('is not started for HEAD, which gets the headers', async () => {
    const { headers } = await get((await start()).url, 'text/event-stream', 'HEAD');
    expect(headers.get('content-type')).toContain('text/event-stream');
    expect(services.items.sockets.size).toBe(0);
  });
});

it('ends cleanly over each protocol if a plugin removes the last errors', async () => {
  @GatewayPlugin()
  class Silencer implements GatewayPlugin {
    onResponse(_request: unknown, result: GatewayResult) {
      delete result.errors;
    }
  }
  const { url } = await start({
    providers: [Silencer],
    settings: { Subscriptions: { MaxOpen: 4 } },
  });
  const streams = PROTOCOLS.map((protocol) => connect(protocol, url).subscribe(TICK));
  await untilListeners(4);
  streams.push(connect('ws', url).subscribe(TICK));
  await streams[4].ended();
  services.items.dropConnections();
  for (const stream of streams) {
    const { codes, error } = await stream.ended();
    expect([codes, error]).toEqual([[], undefined]);
  }
});
