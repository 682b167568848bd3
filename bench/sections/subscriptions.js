import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSchema, executeSync, parse } from 'graphql';
import { WebSocket, WebSocketServer } from 'ws';
import { ours, withGateway } from '../harness/gateway.js';
import { listen } from '../harness/listen.js';
import { megabytes, printTable } from '../harness/report.js';

const SUBSCRIPTIONS = 5000;
const CONNECTING_AT_ONCE = 100;
const PATIENCE_MILLISECONDS = 60_000;
const SDL = `type Query { up: Boolean }  type Subscription { repriced: Item }
  type Item { id: ID!  name: String  price: Int }`;
const QUERY = 'subscription { repriced { id name price } }';
const EVENT = { repriced: { id: '1', name: 'Catalogue item 1', price: 100 } };

export async function subscriptions({ seconds }) {
  const subgraph = await startSubgraph();
  const launch = ours([{ name: 'prices', url: subgraph.url, sdl: SDL }]);
  const row = await withGateway(launch, (gateway) => measure(gateway, subgraph, seconds)).finally(
    subgraph.close,
  );
  printTable(
    'Subscriptions, each on its own WebSocket',
    ['Open', 'kB each after collection', 'Peak MB', 'Events/s', 'CPU ms per event'],
    [row],
  );
}

async function measure(gateway, subgraph, seconds) {
  const bytesBefore = await gateway.ask('liveBytes');
  const progress = new EventEmitter();
  let events = 0;
  const count = () => ++events % SUBSCRIPTIONS === 0 && progress.emit('round');
  const sockets = [];
  while (sockets.length < SUBSCRIPTIONS) {
    const opening = Array.from({ length: CONNECTING_AT_ONCE }, () =>
      subscribe(gateway.port, count),
    );
    sockets.push(...(await Promise.all(opening)));
  }
  const signal = AbortSignal.timeout(PATIENCE_MILLISECONDS + seconds * 1000);
  while (subgraph.streams.length < SUBSCRIPTIONS) await sleep(20, undefined, { signal });
  const bytesEach = ((await gateway.ask('liveBytes')) - bytesBefore) / SUBSCRIPTIONS;

  const cpuBefore = await gateway.ask('cpuMilliseconds');
  const start = performance.now();
  while (performance.now() < start + seconds * 1000) {
    for (const { socket, frame } of subgraph.streams) socket.send(frame);
    await once(progress, 'round', { signal });
  }
  const rate = events / ((performance.now() - start) / 1000);
  const cpu = ((await gateway.ask('cpuMilliseconds')) - cpuBefore) / events;
  const row = [SUBSCRIPTIONS, bytesEach / 1024, megabytes(gateway.peakBytes), rate, cpu];
  for (const socket of sockets) socket.terminate();
  return row;
}

/** Speaks graphql-ws directly, so that the clients take as little of their core as they can. */
async function subscribe(port, onEvent) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/graphql`, 'graphql-transport-ws');
  await once(socket, 'open');
  socket.send(JSON.stringify({ type: 'connection_init' }));
  await once(socket, 'message');
  socket.send(JSON.stringify({ type: 'subscribe', id: '1', payload: { query: QUERY } }));
  const expected = JSON.stringify({ data: EVENT });
  return socket.on('message', (frame) => {
    if (!frame.includes(expected)) throw new Error(`A wrong event: ${frame}`);
    onEvent();
  });
}

async function startSubgraph() {
  const schema = buildSchema(SDL);
  const server = createServer();
  const streams = [];
  new WebSocketServer({ server }).on('connection', (socket) => {
    socket.on('error', () => socket.terminate());
    socket.on('message', (text) => {
      const { type, id, payload } = JSON.parse(text);
      if (type === 'connection_init') socket.send(JSON.stringify({ type: 'connection_ack' }));
      if (type === 'ping') socket.send(JSON.stringify({ type: 'pong' }));
      if (type !== 'subscribe') return;
      const result = executeSync({ schema, document: parse(payload.query), rootValue: EVENT });
      streams.push({ socket, frame: JSON.stringify({ type: 'next', id, payload: result }) });
    });
  });
  return { url: await listen(server), streams, close: () => server.close() };
}
