import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import { writeCertificate } from '../support/certificate.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { startGateway, type AppSetup } from '../support/gateway.js';
import { codesOf, ITEM, startShop, WHOLE_ITEM, type Shop } from './shop.js';

let shop: Shop;
let sockets: Socket[];
let cleanups: (() => unknown)[];

beforeEach(async () => {
  shop = await startShop();
  sockets = [];
  cleanups = [shop.close];
  shop.a.server.keepAliveTimeout = 600_000;
  shop.a.server.on('connection', (socket) => sockets.push(socket));
});
afterEach(async () => {
  for (const cleanup of cleanups.reverse()) await cleanup();
});

async function start(setup: AppSetup = {}) {
  const gateway = await startGateway({ subgraphs: [shop.a, shop.b], ...setup });
  cleanups.push(gateway.close);
  return gateway;
}

const openSockets = () => sockets.filter((socket) => !socket.destroyed).length;

function dropEachSocketAtItsSecondRequest() {
  const used = new WeakSet<object>();
  shop.a.respondWith(async (res, _request, resolve) => {
    if (used.has(res.socket!)) return res.socket!.resetAndDestroy();
    used.add(res.socket!);
    res.end(JSON.stringify(await resolve()));
  });
}

describe('connections to a subgraph', () => {
  it('are kept alive between calls, and closed at shutdown', async () => {
    const gateway = await start();
    for (let call = 0; call < 5; call++) expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    expect(openSockets()).toBe(1);
    expect(sockets).toHaveLength(1);
    await cleanups.pop()!();
    await eventually(() => expect(openSockets()).toBe(0));
  });

  it('retry a query on a fresh socket, even when other used ones are idle', async () => {
    const gateway = await start();
    const held: (() => void)[] = [];
    shop.a.respondWith(async (res, _request, resolve) => {
      const body = JSON.stringify(await resolve());
      if (held.push(() => res.end(body)) === 3) held.forEach((respond) => respond());
    });
    await Promise.all([1, 2, 3].map(() => gateway.query(ITEM)));
    const used = [...sockets];
    shop.a.reset();
    shop.a.respondWith(async (res, _request, resolve) =>
      used.includes(res.socket!) ? res.destroy() : res.end(JSON.stringify(await resolve())),
    );
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    expect(shop.a.requests).toHaveLength(2);
  });

  it('retry only once', async () => {
    const gateway = await start();
    shop.a.respondWith((res) => res.destroy());
    expect(codesOf(await gateway.query(ITEM))).toEqual(['SUBGRAPH_UNAVAILABLE']);
    expect(shop.a.requests).toHaveLength(2);
  });

  it('never replay a mutation', async () => {
    const gateway = await start();
    dropEachSocketAtItsSecondRequest();
    await gateway.query(ITEM);
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    expect(codesOf(await gateway.query('mutation { make { id } }'))).toEqual([
      'SUBGRAPH_UNAVAILABLE',
    ]);
    expect(shop.a.requests.filter(({ query }) => query.startsWith('mutation'))).toHaveLength(1);
  });

  it('are dropped when the client leaves, and no further subgraph is called', async () => {
    const gateway = await start();
    shop.a.respondWith(() => {});
    const leaving = new AbortController();
    const sent = fetch(`${gateway.url}?query=${encodeURIComponent(ITEM)}`, {
      signal: leaving.signal,
    });
    await eventually(() => expect(shop.a.requests).toHaveLength(1));
    leaving.abort();
    await expect(sent).rejects.toMatchObject({ name: 'AbortError' });
    await eventually(() => expect(openSockets()).toBe(0), 10_000);
    expect(shop.b.requests).toEqual([]);
    expect(gateway.log()).not.toContain('REQUEST_CANCELLED');
  });
});

describe('the timeout of a subgraph', () => {
  it.each([
    ['never responds', () => {}],
    [
      'keeps trickling',
      (res: any) => {
        const drip = setInterval(() => res.write(' '), 20);
        res.on('close', () => clearInterval(drip));
      },
    ],
  ])('fails only its fields when it %s', async (_name, responder) => {
    const gateway = await start({ subgraphs: [shop.a, { ...shop.b, settings: { Timeout: 200 } }] });
    shop.b.respondWith(responder);
    const result = await gateway.query(ITEM);
    expect(result.data).toEqual({ item: { name: 'lamp', stock: null } });
    expect(codesOf(result)).toEqual(['SUBGRAPH_TIMEOUT']);
  });
});

describe('the circuit breaker', () => {
  const withBreaker = (ResetAfter: number) =>
    start({ settings: { SubgraphCalls: { CircuitBreaker: { Failures: 3, ResetAfter } } } });

  it('stops calling a subgraph that keeps failing, and no other', async () => {
    const gateway = await withBreaker(600_000);
    shop.b.answerRaw('down', 503);
    for (let call = 0; call < 3; call++) await gateway.query(ITEM);
    const result = await gateway.query(ITEM);
    expect(result.data).toEqual({ item: { name: 'lamp', stock: null } });
    expect(codesOf(result)).toEqual(['SUBGRAPH_CIRCUIT_OPEN']);
    expect(shop.b.requests).toHaveLength(3);
  });

  it('closes when the subgraph has recovered', async () => {
    const gateway = await withBreaker(600_000);
    shop.b.answerRaw('down', 503);
    for (let call = 0; call < 3; call++) await gateway.query(ITEM);
    shop.b.reset();
    expect(codesOf(await gateway.query(ITEM))).toEqual(['SUBGRAPH_CIRCUIT_OPEN']);

    // With a short ResetAfter, each query of a slow test would be a trial call, and none refused.
    const now = performance.now.bind(performance);
    const clock = jest.spyOn(performance, 'now').mockImplementation(() => now() + 600_000);
    cleanups.push(() => clock.mockRestore());
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    const results = await Promise.all([1, 2, 3].map(() => gateway.query(ITEM)));
    expect(results).toEqual([WHOLE_ITEM, WHOLE_ITEM, WHOLE_ITEM]);
  });

  it.each([
    ['GraphQL errors', '{"errors":[{"message":"no"}]}', 500],
    ['4xx statuses', 'too large', 413],
  ])('is not opened by %s, which one client can cause', async (_name, body, status) => {
    const gateway = await withBreaker(600_000);
    shop.b.answerRaw(body, status);
    for (let call = 0; call < 5; call++) await gateway.query(ITEM);
    expect(shop.b.requests).toHaveLength(5);
  });
});

describe('TLS settings', () => {
  it('give one subgraph its own authority and client certificate', async () => {
    const folder = tempFolder();
    cleanups.push(folder.remove);
    const [KeyFile, CertFile] = writeCertificate(folder.path, 'shop', 'DNS:shop');
    const [key, cert] = [KeyFile, CertFile].map((file) => readFileSync(file));
    const server = createServer({ key, cert, ca: cert, requestCert: true }, (_req, res) => {
      res.end('{"data":{"trusted":1,"unverified":2,"anonymous":3}}');
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    cleanups.push(() => server.close());

    const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`;
    const trust = { CaFile: CertFile, ServerName: 'shop' };
    const gateway = await start({
      subgraphs: Object.entries({
        trusted: { ...trust, KeyFile, CertFile },
        unverified: { KeyFile, CertFile },
        anonymous: trust,
      }).map(([name, Tls]) => ({
        name,
        url,
        sdl: `type Query { ${name}: Int }`,
        settings: { Tls },
      })),
    });
    const result = await gateway.query('{ trusted unverified anonymous }');
    expect(result.data).toEqual({ trusted: 1, unverified: null, anonymous: null });
    expect(gateway.log()).toMatch(/"unverified".*self.signed certificate/);
  });

  it('stop the start if a file is missing', async () => {
    const settings = { SubgraphCalls: { Tls: { CaFile: 'absent.pem' } } };
    await expect(start({ settings })).rejects.toThrow(/absent\.pem/);
  });
});
