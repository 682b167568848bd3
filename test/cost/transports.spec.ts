import { createHash } from 'node:crypto';
import { EventEmitter, on } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { ForbiddenException } from '@nestjs/common';
import { Int, Resolver, Subscription } from '@nestjs/graphql';
import { SignJWT } from 'jose';
import { GatewayPlugin, type GatewayRequest } from '../../libs/gateway/src/index.js';
import { Cost } from '../../libs/subgraph/src/index.js';
import { closeAfterEach } from '../graph/support.js';
import { connect, PROTOCOLS } from '../streams/clients.js';
import { examplesOf } from '../support/doc-examples.js';
import { eventually } from '../support/eventually.js';
import { PLATFORMS, readReply, startGateway, type AppGateway } from '../support/gateway.js';
import type { TestSubgraph } from '../support/subgraph.js';
import { codeIn, costing, remainingIn, servedOf, spend, startShop } from './shop.js';

const TOO_EXPENSIVE = 'COST_ESTIMATED_TOO_EXPENSIVE';
const OVER_BUDGET = 'COST_BUDGET_EXCEEDED';
const SECRET = 'a secret that is long enough for HS256';

const use = closeAfterEach();
const events = new EventEmitter();
let shop: TestSubgraph;
let lastCost: number | undefined;

@Resolver()
class Feeds {
  @Cost(8) @Subscription(() => Int, { resolve: ([value]) => value }) cheap() {
    return on(events, 'cheap');
  }

  @Cost(500) @Subscription(() => Int) dear() {
    return on(events, 'dear');
  }
}

@GatewayPlugin()
class Doorman {
  onPlan({ cost, headers, params }: GatewayRequest) {
    lastCost = cost;
    if (headers['x-banned']) throw new ForbiddenException();
    // Has a batch's members charged in another order than they were sent in.
    return params.extensions?.late ? nextTurn() : undefined;
  }
}

const start = (settings: Record<string, unknown>, more = {}) =>
  startGateway({ subgraphs: [shop], providers: [Feeds, Doorman], settings, ...more });

beforeAll(async () => void (shop = await startShop()));
beforeEach(() => shop.reset());
afterAll(() => shop.close());

describe('Cost.Max', () => {
  let gateway: AppGateway;
  beforeAll(async () => {
    gateway = await start({ Cost: { Max: 20 }, Http: { Batching: true } });
  });
  afterAll(() => gateway.close());

  it('refuses past it, by the variables of each request, before any call', async () => {
    const query = 'query ($n: Int) { items(first: $n) { name } }';
    const { status, body } = await gateway.post({ query, variables: { n: 11 } });
    expect([status, body.errors[0].extensions]).toEqual([
      400,
      { code: TOO_EXPENSIVE, 'cost.estimated': 22, 'cost.max': 20 },
    ]);
    expect(shop.requests).toEqual([]);
    expect(await gateway.query(query, { n: 10 })).toEqual({ data: { items: null } });
    expect(lastCost).toBe(20);
    expect(codeIn(await gateway.query(query))).toBe('COST_QUERY_PARSE_FAILURE');
    expect(gateway.log()).not.toContain('no limit is set');
  });

  it('holds for GET, batches, persisted queries and @defer', async () => {
    const query = costing(21);
    const sha256Hash = createHash('sha256').update(query).digest('hex');
    const extensions = { persistedQuery: { version: 1, sha256Hash } };
    const deferred = '{ free ... @defer { items(first: 21) { __typename } } }';
    const refused = [
      await readReply(await fetch(`${gateway.url}?${new URLSearchParams({ query })}`)),
      await gateway.post({ query, extensions }),
      await gateway.post({ extensions }),
      await gateway.post({ query: deferred }, { accept: 'multipart/mixed;deferSpec=20220824' }),
    ];
    expect(refused.map(({ body }) => codeIn(body))).toEqual(Array(4).fill(TOO_EXPENSIVE));
    expect(shop.requests).toEqual([]);
    const { body } = await gateway.post([{ query }, { query: costing(20) }]);
    expect(body.map(codeIn)).toEqual([TOO_EXPENSIVE, undefined]);
  });

  it.each(PROTOCOLS)('holds for queries and subscriptions over %s', async (protocol) => {
    const { subscribe } = connect(protocol, gateway.url);
    for (const query of [costing(21), 'subscription { dear }']) {
      expect((await subscribe(query).ended()).codes).toEqual([TOO_EXPENSIVE]);
    }
    expect([shop.requests, events.listenerCount('dear')]).toEqual([[], 0]);
  });
});

it('follows edits of the settings, and says when nothing is bounded', async () => {
  const gateway = await use(start({}));
  const notices = (text: string) => gateway.log().split(text).length - 1;
  const featured = () => gateway.post({ query: '{ featured { name } }' });
  expect(notices('no limit is set')).toBe(1);
  const feed = connect('ws', gateway.url).subscribe('subscription { dear }');
  await eventually(() => expect(events.listenerCount('dear')).toBe(1));

  gateway.writeSettings({ Cost: { Mode: 'measure', Max: 19, Budget: { Points: 5 } } });
  await eventually(() => expect(notices('Cost.Mode is "measure"')).toBe(1));
  expect((await featured()).body).toEqual({
    data: { featured: null },
    extensions: { cost: { estimated: 20, max: 19, refusal: TOO_EXPENSIVE } },
  });
  expect((await gateway.query('{ items { name } }')).extensions.cost).toEqual({
    refusal: 'COST_QUERY_PARSE_FAILURE',
  });
  await spend(gateway, 3);
  const { status, body } = await spend(gateway, 3);
  expect([status, body.extensions.cost]).toMatchObject([
    200,
    { budget: { limit: 5, remaining: 2 }, refusal: OVER_BUDGET },
  ]);
  expect(feed.isOpen()).toBe(true);

  gateway.writeSettings({ Cost: { Max: 19, DefaultListSize: 50 } });
  expect((await feed.ended()).codes).toEqual([TOO_EXPENSIVE]);
  expect((await featured()).body.errors[0].extensions['cost.estimated']).toBe(100);
  expect(notices('no limit is set')).toBe(1);
});

it("gives the manual's estimate", async () => {
  const examples = examplesOf('docs/cost.md');
  const subgraphs = [{ name: 'shop', url: shop.url, sdl: examples.schema }];
  const settings = JSON.parse(examples['federations.json']).GraphQLGatewayModuleOptions;
  const gateway = await use(startGateway({ subgraphs, settings }));
  const { errors } = await gateway.query(examples.query);
  expect(errors[0].extensions).toEqual(JSON.parse(examples.error));
  expect(gateway.log()).toContain('Cost.Budget.Claim is set, but no caller has claims');
});

it('says when a reload first brings the directives', async () => {
  const subgraph = await use(startShop());
  const { sdl } = subgraph;
  const link =
    'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@cost", "@listSize"])';
  await subgraph.serve(`${link} type Query { free: Int }`);
  const remote = { name: 'shop', url: subgraph.url };
  const gateway = await use(startGateway({ subgraphs: [remote], settings: { PollInterval: 100 } }));
  expect(gateway.log()).not.toContain('no limit is set');
  await subgraph.serve(`${link} ${sdl}`);
  await eventually(() => expect(gateway.log()).toContain('no limit is set'));
});

describe.each(PLATFORMS)('Cost.Budget without Redis, on %s', (platform) => {
  const Budget = { Points: 20, Period: '1h', Claim: 'sub', Header: 'X-Client' };
  let gateway: AppGateway;
  let clients = 0;
  const newClient = () => ({ 'x-client': `client ${clients++}` });
  beforeAll(async () => {
    const settings = {
      Cost: { Max: 30, Budget },
      Http: { Batching: true },
      Jwt: { Secret: SECRET },
    };
    gateway = await start(settings, { platform });
  });
  afterAll(() => gateway.close());

  it('tells what is left, and charges nothing that is refused', async () => {
    const client = newClient();
    const first = await spend(gateway, 12, client);
    expect(first.body).toEqual({ data: { items: null } });
    expect(Object.fromEntries(first.headers)).toMatchObject({
      'ratelimit-limit': '20',
      'ratelimit-remaining': '8',
      'ratelimit-reset': '3600',
    });
    shop.reset();

    const over = await spend(gateway, 9, client);
    const retryAfter = Number(over.headers.get('retry-after'));
    expect([over.status, over.body.errors[0].extensions]).toEqual([
      429,
      { code: OVER_BUDGET, 'cost.estimated': 9, 'cost.remaining': 8, retryAfter },
    ]);
    expect(Math.round(retryAfter / 3600)).toBe(1);
    const never = await spend(gateway, 21, client);
    expect([never.status, codeIn(never.body), never.headers.get('retry-after')]).toEqual([
      429,
      TOO_EXPENSIVE,
      null,
    ]);
    expect((await spend(gateway, 31, client)).status).toBe(400);
    expect((await spend(gateway, 1, { ...client, 'x-banned': '1' })).status).toBe(403);
    expect(shop.requests).toEqual([]);

    const last = await spend(gateway, 8, client);
    expect([last.status, remainingIn(last)]).toEqual([200, 0]);
  });

  it('counts aliases, batch members and operations that are estimated at 0', async () => {
    const client = newClient();
    const query = '{ a: items(first: 2) { __typename } b: items(first: 3) { __typename } }';
    expect(remainingIn(await gateway.post({ query }, client))).toBe(15);
    expect(remainingIn(await gateway.post({ query: '{ __typename }' }, client))).toBe(14);
    const batch = await gateway.post(Array(4).fill({ query }), client);
    expect(batch.body.map(codeIn)).toEqual([undefined, undefined, OVER_BUDGET, OVER_BUDGET]);
    expect([remainingIn(batch), batch.headers.has('retry-after')]).toEqual([4, true]);
    expect(await servedOf([gateway], 10, 0, client)).toBe(4);
  });

  it('refuses a batch of which nothing fits as it does one operation', async () => {
    const client = newClient();
    const late = { query: costing(5), extensions: { late: true } };
    const served = await gateway.post([late, { query: costing(12) }], client);
    expect([served.status, remainingIn(served)]).toEqual([200, 3]);

    const refused = await gateway.post([{ query: costing(4) }, { query: costing(21) }], client);
    expect([refused.status, refused.body.map(codeIn)]).toEqual([429, [OVER_BUDGET, TOO_EXPENSIVE]]);
    expect(Math.round(Number(refused.headers.get('retry-after')) / 3600)).toBe(1);
    const partly = await gateway.post([{ query: costing(4) }, { query: costing(3) }], client);
    expect([partly.status, partly.body.map(codeIn)]).toEqual([200, [OVER_BUDGET, undefined]]);
  });

  it('goes by the address on a WebSocket too', async () => {
    const gateway = await use(start({ Cost: { Budget } }, { platform }));
    await connect('ws', gateway.url).subscribe(costing(5)).ended();
    expect(remainingIn(await spend(gateway, 1))).toBe(14);
  });

  it.each(PROTOCOLS)('counts operations over %s with those over HTTP', async (protocol) => {
    const headers = newClient();
    const { subscribe } = connect(protocol, gateway.url, { headers });
    await spend(gateway, 5, headers);
    const feed = subscribe('subscription { cheap }');
    await eventually(() => {
      events.emit('cheap', 1);
      expect(feed.results.length).toBeGreaterThan(1);
    });
    const budget = { limit: 20, remaining: 7, reset: 3600 };
    expect(feed.results.slice(0, 2).map(({ extensions }) => extensions?.cost)).toEqual([
      protocol.endsWith('ws') ? { estimated: 8, budget } : undefined,
      undefined,
    ]);
    const { codes, error } = await subscribe('subscription { cheap }').ended();
    expect(protocol === 'sse' ? error.response.status : codes).toEqual(
      protocol === 'sse' ? 429 : [OVER_BUDGET],
    );
    expect(remainingIn(await spend(gateway, 1, headers))).toBe(6);
  });

  it('goes by the claim, else the header, else the address, and keeps them apart', async () => {
    const token = await new SignJWT({ sub: '127.0.0.1' })
      .setProtectedHeader({ alg: 'HS256' })
      .setExpirationTime('1h')
      .sign(Buffer.from(SECRET));
    const left = async (headers: Record<string, string>) =>
      remainingIn(await spend(gateway, 1, headers));
    const authorization = `Bearer ${token}`;
    expect([
      await left({ authorization, ...newClient() }),
      await left({ authorization, ...newClient() }),
      await left({ 'x-client': '127.0.0.1' }),
      await left({}),
      await left({ 'x-client': '' }),
      await left({ 'x-forwarded-for': '203.0.113.9' }),
    ]).toEqual([19, 18, 19, 19, 18, 17]);
  });
});

it.each([
  ['TrustedProxies', { TrustedProxies: ['127.0.0.0/8'] }, false],
  ["the platform's own setting", {}, 'loopback'],
])('believes X-Forwarded-For by %s', async (_, Budget, trust) => {
  const prepare = (app: any) => app.set('trust proxy', trust);
  const settings = { Cost: { Budget: { Points: 20, Period: '1h', ...Budget } } };
  const gateway = await use(start(settings, { platform: 'express', prepare }));
  const left = [];
  for (const hops of [
    '203.0.113.1',
    '198.51.100.7, 203.0.113.1',
    '203.0.113.2',
    '2001:db8::1',
    '2001:DB8:0:0:ffff::2',
    '2001:db8:0:1::1',
  ]) {
    left.push(remainingIn(await spend(gateway, 1, { 'x-forwarded-for': hops })));
  }
  expect(left).toEqual([19, 18, 19, 19, 18, 19]);
});
