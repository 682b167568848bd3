import type { ServerResponse } from 'node:http';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { GatewayPlugin, type SubgraphCall } from '../../libs/gateway/src/index.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import type { TestSubgraph } from '../support/subgraph.js';
import { codesOf, ITEM, startShop, WHOLE_ITEM, type Shop } from './shop.js';

const SETTINGS = {
  SubgraphCalls: { Deduplicate: true },
  Headers: { Forward: ['x-user', 'x-tenant', 'traceparent'] },
  Uploads: { Enabled: true },
};
const WHOAMI = '{ whoami }';
const MAKE = 'mutation { make { stock } }';

let shop: Shop;
let gateway: AppGateway;
/** The subgraph of each call that an operation has asked for, shared or not. */
let asked: string[] = [];
let ended = 0;
let responses: unknown[] = [];

@GatewayPlugin()
class Watcher {
  async onSubgraphCall({ request, fetch, headers }: SubgraphCall, next: () => Promise<unknown>) {
    if (request.headers.authorization) headers['x-user'] = request.headers.authorization;
    asked.push(fetch.subgraph);
    const response = await next().finally(() => ended++);
    responses.push(response);
    return response;
  }
}

/** Works out each query's response at once, and keeps it back until `release`. */
function hold(subgraph: TestSubgraph, headersOf?: (call: number) => object) {
  const held: ServerResponse[] = [];
  const { promise, release } = gate();
  subgraph.respondWith(async (res, { query }, resolve) => {
    const headers = {
      'content-type': 'application/json',
      ...headersOf?.(subgraph.requests.length),
    };
    const body = JSON.stringify(await resolve());
    if (!query.startsWith('mutation')) {
      held.push(res);
      await promise;
    }
    res.writeHead(200, headers).end(body);
  });
  return { held, release };
}

function gate() {
  let release!: () => void;
  return { promise: new Promise<void>((done) => (release = done)), release };
}

const untilAsked = (subgraph: string, count: number) =>
  eventually(() => expect(asked.filter((name) => name === subgraph)).toHaveLength(count));

/** Sends these while `a` keeps its responses back, so that all are in flight together. */
async function together<T>(sends: (() => Promise<T>)[], held = hold(shop.a)) {
  const pending = sends.map((send) => send());
  await untilAsked('a', sends.length);
  held.release();
  return Promise.all(pending);
}

const thrice = <T>(value: T) => [value, value, value];

/** A query whose client can leave. */
function leavingQuery(query: string) {
  const abort = new AbortController();
  fetch(gateway.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query }),
    signal: abort.signal,
  }).catch(() => undefined);
  return () => abort.abort();
}

beforeAll(async () => {
  shop = await startShop();
  const files = {
    name: 'files',
    url: shop.a.url,
    sdl: 'scalar Upload  type Query { size(file: Upload): Int }',
  };
  gateway = await startGateway({
    subgraphs: [shop.a, shop.b, files],
    settings: SETTINGS,
    providers: [Watcher],
  });
});
afterEach(() => {
  shop.reset();
  [asked, responses, ended] = [[], [], 0];
});
afterAll(() => gateway.close().finally(shop.close));

describe('equal queries in flight', () => {
  it('share one call, and each gets its own copy and the headers', async () => {
    const held = hold(shop.a, () => ({ 'cache-control': 'max-age=60' }));
    const replies = await together(
      thrice(() => gateway.post({ query: '{ item { name } }' })),
      held,
    );
    expect(shop.a.requests).toHaveLength(1);
    expect(replies.map(({ body }) => body)).toEqual(thrice({ data: { item: { name: 'lamp' } } }));
    expect(replies.map(({ headers }) => headers.get('cache-control'))).toEqual(
      thrice('public, max-age=60'),
    );
    expect(new Set(responses.map((response: any) => Object.values(response.data)[0])).size).toBe(3);
  });

  it('keep nothing once the call has ended', async () => {
    for (let turn = 0; turn < 2; turn++) expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
    expect([shop.a.requests.length, shop.b.requests.length]).toEqual([2, 2]);
  });

  it('share whatever their ids, traces and order of headers', async () => {
    const headers: Record<string, string>[] = [
      { 'x-user': 'u', 'x-tenant': 't', 'x-request-id': 'one', traceparent: '1' },
      { 'x-tenant': 't', 'x-user': 'u', 'x-request-id': 'two', traceparent: '2' },
    ];
    await together(headers.map((own) => () => gateway.query(WHOAMI, {}, own)));
    expect(shop.a.requests).toHaveLength(1);
  });

  it.each(['x-user', 'authorization'])('are told apart by what %s leads to', async (name) => {
    const users = ['u1', 'u2', 'u1'];
    const results = await together(
      users.map((user) => () => gateway.query(WHOAMI, {}, { [name]: user })),
    );
    expect(results.map(({ data }) => data.whoami)).toEqual(users);
    expect(shop.a.requests).toHaveLength(2);
  });

  it('are told apart by every digit of a variable, and keep every digit', async () => {
    const { promise, release } = gate();
    shop.a.respondWith(async (res, { text }) => {
      await promise;
      res.end(`{"data":{"echo":${/\d{16}/.exec(text)![0]}}}`);
    });
    const numbers = ['9007199254740993', '9007199254740992', '9007199254740993'];
    const replies = await together(
      numbers.map(
        (n) => () => gateway.post(`{"query":"query($n:Long){echo(n:$n)}","variables":{"n":${n}}}`),
      ),
      { held: [], release },
    );
    expect(replies.map(({ text }) => text)).toEqual(numbers.map((n) => `{"data":{"echo":${n}}}`));
    expect(shop.a.requests).toHaveLength(2);
  });

  it('never share a cookie', async () => {
    const held = hold(shop.a, (call) => ({ 'set-cookie': `session=${call}` }));
    const replies = await together(
      thrice(() => gateway.post({ query: WHOAMI })),
      held,
    );
    const cookies = replies.map(({ headers }) => headers.get('set-cookie')).sort();
    expect(cookies).toEqual(['session=1', 'session=2', 'session=3']);
  });

  it('fail together, and the next query calls again', async () => {
    const { promise, release } = gate();
    shop.a.respondWith((res) => promise.then(() => res.writeHead(500).end()));
    const results = await together(
      thrice(() => gateway.query(ITEM)),
      { held: [], release },
    );
    expect(results.map(codesOf)).toEqual(thrice(['SUBGRAPH_HTTP_ERROR']));
    expect(shop.a.requests).toHaveLength(1);
    shop.reset();
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
  });

  it('do not share an upload', async () => {
    const { promise, release } = gate();
    shop.a.respondWith((res) => promise.then(() => res.end('{"data":{"size":1}}')));
    const pending = ['first', 'other'].map(async (content) => {
      const body = new FormData();
      body.set('operations', '{"query":"query($f:Upload){size(file:$f)}","variables":{"f":null}}');
      body.set('map', '{"0":["variables.f"]}');
      body.set('0', new Blob([content]), 'same.txt');
      const headers = { 'graphql-preflight': '1' };
      return (await fetch(gateway.url, { method: 'POST', headers, body })).json();
    });
    await untilAsked('files', 2);
    release();
    await Promise.all(pending);
    const contents = shop.a.requests.map(({ text }) => /first|other/.exec(text)?.[0]);
    expect(contents.sort()).toEqual(['first', 'other']);
  });
});

describe('when callers leave', () => {
  it('the call goes on for the others, even without the one who began it', async () => {
    const { release } = hold(shop.a);
    const leave = leavingQuery(ITEM);
    await untilAsked('a', 1);
    const staying = gateway.query(ITEM);
    await untilAsked('a', 2);
    leave();
    await eventually(() => expect(ended).toBe(1));
    release();
    expect(await staying).toEqual(WHOLE_ITEM);
    expect(shop.a.requests).toHaveLength(1);
  });

  it('the last aborts the call, and the next query makes a new one', async () => {
    const { held, release } = hold(shop.a);
    const leaves = thrice(ITEM).map(leavingQuery);
    await untilAsked('a', 3);
    await eventually(() => expect(held).toHaveLength(1));
    for (const leave of leaves) leave();
    await eventually(() => expect(held[0].destroyed).toBe(true));
    release();
    expect(await gateway.query(ITEM)).toEqual(WHOLE_ITEM);
  });
});

describe('mutations', () => {
  it('are never shared, nor are the calls that complete their results', async () => {
    const { promise, release } = gate();
    shop.a.respondWith(async (res, _request, resolve) => {
      await promise;
      res.end(JSON.stringify(await resolve()));
    });
    const stock = hold(shop.b);
    const results = together(
      thrice(() => gateway.query(MAKE)),
      { held: [], release },
    );
    await eventually(() => expect(stock.held).toHaveLength(3));
    // A query asks `b` the very same, and finds no call to join.
    shop.a.answerRaw(JSON.stringify({ data: { item: { id: '8' } } }));
    const reading = gateway.query('{ item { stock } }');
    await untilAsked('b', 4);
    stock.release();
    expect(await results).toEqual(thrice({ data: { make: { stock: 3 } } }));
    expect(await reading).toEqual({ data: { item: { stock: 3 } } });
    expect(shop.b.requests.map(({ text }) => text)).toEqual(Array(4).fill(shop.b.requests[0].text));
  });

  it.each([
    ['has answered', 200],
    ['has failed', 500],
  ])('keep later queries from older calls to any subgraph, once one %s', async (_, status) => {
    const { release } = hold(shop.b);
    const before = gateway.query(ITEM);
    await untilAsked('b', 1);
    if (status === 500) shop.a.answerRaw('', status);
    await gateway.query('mutation { make { name } }');
    shop.a.reset();
    const after = [gateway.query(ITEM), gateway.query(ITEM)];
    await untilAsked('b', 3);
    release();
    expect(await Promise.all([before, ...after])).toEqual(thrice(WHOLE_ITEM));
    expect(shop.b.requests).toHaveLength(2);
  });
});
