import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request, type IncomingMessage } from 'node:http';
import { connect } from 'node:net';
import { json } from 'node:stream/consumers';
import { describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { PLATFORMS, serveGateway, startGateway } from '../support/gateway.js';
import type { TestGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startSubgraph } from '../support/subgraph.js';
import { codeOf, useShop } from './shop.js';

const shop = useShop();

const probe = async ({ origin }: TestGateway, name: string) =>
  (await fetch(`${origin}/health/${name}`)).status;

/** More than the kernel buffers for a client that does not read. */
const LARGE = 'x'.repeat(24 * 2 ** 20);

async function unreadAnswer({ url }: TestGateway): Promise<IncomingMessage> {
  shop.subgraph.answerRaw(JSON.stringify({ data: { ping: LARGE } }));
  const [response] = await once(request(`${url}?query={ping}`).end(), 'response');
  return response;
}

describe.each(PLATFORMS)('an app on %s', (platform) => {
  it('is live at once, and ready when it has a schema', async () => {
    const port = await unusedPort();
    const gateway = await startGateway({
      platform,
      subgraphs: [{ name: 'late', url: `http://127.0.0.1:${port}/graphql` }],
      settings: { PollInterval: 100 },
      waitUntilReady: false,
    });
    expect([await probe(gateway, 'live'), await probe(gateway, 'ready')]).toEqual([200, 503]);
    const { status, body } = await gateway.post({ query: '{ ping }' });
    expect([status, codeOf(body)]).toEqual([503, 'NOT_READY']);

    const late = await startSubgraph({ name: 'late', sdl: 'type Query { ping: String }', port });
    await eventually(async () => expect(await probe(gateway, 'ready')).toBe(200));
    await gateway.close();
    await late.close();
  });

  it('finishes what is in progress at shutdown, and starts nothing new', async () => {
    const gateway = await startGateway({ platform, subgraphs: [shop.subgraph] });
    const slow = gateway.post({ query: '{ slow }' });
    await eventually(() => expect(shop.gate.waiting).toBe(1));
    const closed = gateway.close();
    await eventually(async () => expect(await probe(gateway, 'ready')).toBe(503));
    const { status, body } = await gateway.post({ query: 'mutation { order }' });
    expect([status, codeOf(body)]).toEqual([503, 'SHUTTING_DOWN']);

    shop.gate.open();
    expect((await slow).body).toEqual({ data: { slow: 'done' } });
    await closed;
    expect(shop.subgraph.requests).toHaveLength(1);
  });

  it('cancels what outlasts the shutdown timeout, and responds to it', async () => {
    const settings = { Http: { ShutdownTimeout: 20 } };
    const gateway = await startGateway({ platform, subgraphs: [shop.subgraph], settings });
    const slow = gateway.query('{ slow }');
    await eventually(() => expect(shop.gate.waiting).toBe(1));
    await gateway.close();
    expect(codeOf(await slow)).toBe('REQUEST_CANCELLED');
  });

  it('lets a slow client read the rest of its response', async () => {
    const gateway = await startGateway({ platform, subgraphs: [shop.subgraph] });
    const response = await unreadAnswer(gateway);
    const closed = gateway.close();
    await eventually(async () => expect(await probe(gateway, 'ready')).toBe(503));
    const { data } = (await json(response)) as any;
    expect(data.ping.length).toBe(LARGE.length);
    await closed;
  });

  it('waits no longer than the shutdown timeout for a client that does not read', async () => {
    const settings = { Http: { ShutdownTimeout: 20 } };
    const gateway = await startGateway({ platform, subgraphs: [shop.subgraph], settings });
    const response = await unreadAnswer(gateway);
    await gateway.close();
    await expect(json(response)).rejects.toThrow('aborted');
  });

  it('does not wait for a connection that has sent nothing', async () => {
    const gateway = await startGateway({ platform, subgraphs: [shop.subgraph] });
    const socket = connect(Number(new URL(gateway.origin).port), '127.0.0.1').resume();
    await once(gateway.app.getHttpServer(), 'connection');
    const [[hadError]] = await Promise.all([once(socket, 'close'), gateway.close()]);
    expect(hadError).toBe(false);
  });

  it('leaves no handle open, so that the process ends by itself', async () => {
    const child = spawn(process.execPath, [
      'test/request/close-and-end.mjs',
      platform,
      shop.subgraph.url,
    ]);
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => (output += text));
    const [exitCode] = await once(child, 'close');
    expect([exitCode, output]).toEqual([0, '{"data":{"ping":"pong"}}\n']);
  });
});

it('drains on SIGTERM under serve', async () => {
  const gateway = await serveGateway({ subgraphs: [shop.subgraph] });
  const slow = gateway.query('{ slow }');
  await eventually(() => expect(shop.gate.waiting).toBe(1));
  const closed = gateway.close();
  await eventually(async () => expect(await probe(gateway, 'ready')).toBe(503));
  shop.gate.open();
  expect(await slow).toEqual({ data: { slow: 'done' } });
  await closed;
});
