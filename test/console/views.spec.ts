import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import type { Page } from 'playwright-core';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { untilState } from '../graph/support.js';
import { eventually } from '../support/eventually.js';
import { type AppGateway, startGateway } from '../support/gateway.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import {
  check,
  consoleUrl,
  openView,
  pagesPerTest,
  plan,
  textsOf,
  untilOverviewIsWhole,
  untilText,
  untilTexts,
} from './console-session.js';
import { BROKEN_REVIEWS, REVIEWS, shopAt } from './shop.js';

const openPage = pagesPerTest();
let redis: RedisServer;
let registry: RedisRegistry;
let gateway: AppGateway;
let subgraph: TestSubgraph;

const open = (route = '', options = {}) => openPage(consoleUrl(gateway) + route, options);

beforeAll(async () => {
  redis = await startRedis();
  registry = new RedisRegistry(redis.url);
  subgraph = await startSubgraph({ name: 'any', sdl: 'type Query { unused: Int }' });
  subgraph.answerRaw('{"data":{"products":[]}}');
  const shop = shopAt(subgraph.url);
  for (const service of shop) await registry.publish('Test', service);
  const [, catalog, , reviews] = shop;
  for (const field of ['imageUrl', 'brand']) {
    catalog.document = catalog.document.replace('  price:', `  ${field}: String\n  price:`);
    await registry.publish('Test', { ...catalog, version: `with-${field}` });
  }
  gateway = await startGateway({
    settings: { Redis: redis.url, Admin: { Port: 0 }, Usage: { Enabled: true, FlushInterval: 20 } },
  });
  await registry.hold('Test', { ...reviews, document: BROKEN_REVIEWS, version: '2.5.0' }).attempted;
  await untilState(gateway, 'reviews', 'set-aside');

  for (const client of ['web', 'web', 'ios']) {
    const headers = { 'apollographql-client-name': client, 'apollographql-client-version': '4' };
    await gateway.query('query Shelf { products { rating } }', {}, headers);
  }
  await eventually(async () => {
    expect((await registry.usage.read('Test', 1)).map(({ count }) => count)).toEqual([2, 1]);
  });
});

afterAll(async () => {
  await gateway.close();
  await Promise.all([registry.close(), subgraph.close()]);
  await redis.close();
});

describe('the overview', () => {
  it('says what is live, what is wrong, and what clients get', async () => {
    const page = await open();
    await untilTexts(page.locator('h1'), ['5 of 6 services live, 1 set aside']);
    const [problems] = await textsOf(page.getByRole('region', { name: 'Problems' }));
    expect(problems).toContain('reviews Set aside Clients still get its last good version (2.4.0)');
    expect(problems).toContain('RatingSummary');
    expect(await page.title()).toBe('1 set aside · Overview · Test');
  });

  it('draws the services and the types that join them, but not value types', async () => {
    const page = await open();
    await page.locator('.canvas').waitFor();
    const titles = await page
      .locator('.type-node')
      .evaluateAll((nodes) => nodes.map((node) => node.getAttribute('title')));
    expect(titles.sort()).toEqual([
      'Customer: joins accounts, orders, reviews',
      'Order: joins orders, shipping',
      'Product: joins catalog, orders, reviews',
      'Ticket: joins support, orders',
    ]);
    expect(await page.locator('.service-node').count()).toBe(6);
    expect(await page.locator('.canvas path').count()).toBe(10);
    expect(await page.locator('.canvas path.dashed').count()).toBe(1);
  });
});

describe('the graph', () => {
  const services = (page: Page) => page.locator('.service-node .node-text');
  const named = (...names: string[]) => names.map((name) => expect.stringMatching(`^${name} `));

  it('focuses on the service that is clicked, and keeps that in the address', async () => {
    const page = await open();
    await untilOverviewIsWhole(page);
    await page.getByRole('link', { name: 'shipping: Live' }).click();
    await untilTexts(services(page), named('shipping', 'orders'));
    expect(new URL(page.url()).hash).toBe('#overview?focus=shipping');
    await page.reload();
    await untilText(page.locator('.focus-bar'), 'shipping and its 1 neighbour');
    await untilOverviewIsWhole(page);
    await page.getByRole('link', { name: 'shipping: Live' }).click();
    await untilTexts(page.locator('h1'), ['shipping']);
    await page.goBack();
    await page.getByRole('link', { name: 'Show the whole graph' }).click();
    await eventually(async () => expect(await services(page).count()).toBe(6));
  });

  it('says so when the service in the address is gone', async () => {
    const page = await open('#overview?focus=billing');
    await untilText(page.locator('.picture'), 'There is no service “billing”');
  });
});

describe('a service', () => {
  it('shows the diagnostic of a set-aside one under its line', async () => {
    const page = await open('#services');
    await untilTexts(page.locator('.line.bad'), ['rating: RatingSummary']);
    expect(await page.locator('.line.bad .line-number').getAttribute('data-number')).toBe('18');
    await untilText(page.locator('.line.bad + .diagnostic'), 'RatingSummary');
    await untilTexts(page.locator('del, ins'), ['rating: Float', 'rating: RatingSummary']);
    await untilTexts(page.locator('tbody tr:visible'), [
      expect.stringMatching(/^2\.5\.0 Set aside 1 /),
      expect.stringMatching(/^2\.4\.0 Served – /),
    ]);
  });

  it('shows its address, version, SDL and extension files', async () => {
    const page = await open('#services?name=support');
    await untilTexts(page.locator('dd'), [subgraph.url, '1.9.0', 'Published', 'Plain']);
    await untilTexts(page.locator('figure'), [
      expect.stringMatching(/^support\/schema.graphql .* tickets: \[Ticket!\]!/),
      expect.stringMatching(/^support\/shop.extensions.graphql .* @delegate/),
    ]);
  });
});

describe('the schema', () => {
  it('finds a field, and gives its owner and its usage by client', async () => {
    const page = await open('#schema');
    await page.getByRole('searchbox').fill('rating');
    await page.getByRole('link', { name: 'Product.rating' }).click();
    const row = page.locator('tr.current');
    await untilTexts(row.locator('td'), ['rating: Float', 'reviews', '3 uses by web and ios']);
    await row.locator('summary').click();
    await untilTexts(row.locator('.usage p'), ['web 2', 'Shelf · 4 2', 'ios 1', 'Shelf · 4 1']);
    await untilText(page.locator('tr', { hasText: 'Use title.' }), 'catalog Unused');
  });

  it('shows what each visibility profile sees, and downloads that', async () => {
    const page = await open('#schema?type=Customer');
    const fields = page.locator('td code strong');
    await untilText(fields, 'riskScore');
    await page.getByLabel('Visibility profile').selectOption('No profile');
    await untilTexts(fields, ['id', 'name', 'orders']);
    const download = page.waitForEvent('download');
    await page.getByRole('link', { name: 'Download SDL' }).click();
    const sdl = await readFile(await (await download).path(), 'utf8');
    expect(sdl).toContain('type Customer {');
    expect(sdl).not.toContain('riskScore');
    await page.getByLabel('Visibility profile').selectOption('staff');
    await untilText(fields, 'riskScore');
  });
});

describe('the history', () => {
  it('tells what the latest publication did, and an older one', async () => {
    const page = await open('#history');
    await untilText(page.locator('.verdict'), 'Set aside');
    await untilText(page.locator('.diagnostic'), 'The type "RatingSummary" is not defined');
    await page.getByRole('link', { name: 'with-imageUrl' }).click();
    await untilTexts(page.locator('del, ins'), ['imageUrl: String']);
    await untilTexts(page.locator('.changes li'), [expect.stringMatching(/^Safe .*imageUrl/)]);
  });
});

describe('a check', () => {
  it.each([
    [
      'a new field',
      REVIEWS.replace('stars:', 'title: String stars:'),
      'It composes Nothing breaks',
    ],
    ['an unused field gone', REVIEWS.replace('body: String', ''), 'No client used what breaks'],
    ['a used field gone', REVIEWS.replace('rating: Float', ''), '3 uses by web and ios'],
  ])('judges %s', async (_, sdl, expected) => {
    const page = await open();
    await check(page, 'reviews', sdl);
    await untilText(page.locator('.detail'), expected);
    expect(await registry.history('Test', 'reviews')).toHaveLength(2);
  });

  it('starts from the SDL that was set aside, and marks the faulty line', async () => {
    const page = await open('#check');
    await page.getByLabel('Service').fill('reviews');
    await page.getByRole('button', { name: 'Load its SDL' }).click();
    await eventually(async () => {
      expect(await page.getByLabel('SDL').inputValue()).toBe(BROKEN_REVIEWS);
    });
    await page.getByLabel('SDL').press('Control+Enter');
    await untilText(page.locator('.verdict'), 'It does not compose');
    await untilTexts(page.locator('.line.bad'), ['rating: RatingSummary']);
  });
});

describe('a plan', () => {
  it('is drawn with each step below those it waits for, and calls no service', async () => {
    const page = await open();
    const calls = subgraph.requests.length;
    await plan(page, '{ tickets { order { trackingCode customer { name } } } }');
    const steps = page.locator('.step-node .node-text');
    await untilTexts(steps, [
      'support root',
      'orders tickets',
      'shipping …order',
      'accounts …customer',
    ]);
    const tops = await Promise.all(
      (await steps.all()).map(async (it) => (await it.boundingBox())!.y),
    );
    expect([tops[0] < tops[1], tops[1] < tops[2], tops[2] === tops[3]]).toEqual([true, true, true]);
    expect(await page.locator('.canvas path').count()).toBe(3);
    await steps.nth(2).click();
    await untilText(page.locator('figure:focus'), '... on Order { trackingCode }');
    expect(subgraph.requests).toHaveLength(calls);
  });

  it('follows the profile and the variables', async () => {
    const page = await open();
    await plan(
      page,
      'query ($more: Boolean! = false) {\nme { riskScore orders @include(if: $more) { id } } }',
    );
    await untilText(page.locator('.line.bad + .diagnostic'), 'Cannot query field "riskScore"');
    await page.getByLabel('Visibility profile').selectOption('staff');
    await untilTexts(page.locator('h1'), ['1 step in 1 service']);
    await page.getByLabel('Variables').fill('{ "more": true }');
    await untilTexts(page.locator('h1'), ['2 steps in 2 services']);
    await page.getByLabel('Variables').fill('{ more');
    await untilText(page.locator('.detail'), 'The variables are not JSON');
  });
});

describe('the page', () => {
  it('works by keyboard alone', async () => {
    const page = await open();
    const focused = page.locator(':focus');
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await page.locator('.canvas').waitFor();
    await press('/', 'Tab');
    await untilTexts(page.locator('.service-node:focus'), [expect.any(String)]);
    await press('ArrowDown');
    const [type] = await textsOf(page.locator('.type-node.lit:focus'));
    await press('Enter');
    await untilTexts(page.locator('h1'), [type]);

    await press('2');
    await untilTexts(page.locator('h1'), ['reviews']);
    await press('/', 'ArrowDown', 'ArrowDown', 'Enter');
    await untilTexts(page.locator('h1'), ['accounts']);
    await untilTexts(focused, ['accounts 3.8.1']);
    await press('/', 's', 'h', 'i', 'Enter');
    await untilTexts(page.locator('h1'), ['shipping']);

    await press('6');
    await untilTexts(page.locator('h1'), ['Plan an operation']);
    await press('Tab');
    await page.keyboard.type('{ order(id: 1) { id } }');
    await untilTexts(page.locator('h1'), ['1 step in 1 service']);
  });

  it('fits a narrow window in every view', async () => {
    const page = await open('', { viewport: { width: 380, height: 700 } });
    const drawn = {
      Overview: '.plot canvas',
      Services: 'figure',
      History: '.verdict',
      Traffic: 'td',
    };
    for (const [view, selector] of Object.entries(drawn)) {
      await openView(page, view);
      await page.locator(selector).first().waitFor();
      const overflows = await page
        .locator('html, main')
        .evaluateAll((all) => all.map((it) => it.scrollWidth - it.clientWidth));
      expect([view, overflows]).toEqual([view, [0, 0]]);
    }
  });

  it('works behind a proxy that serves it under a prefix', async () => {
    const proxy = createServer((req, res) => {
      const [, path] = req.url!.split('/ops/graph/');
      if (path === undefined) return void res.writeHead(404).end();
      const forwarded = request(consoleUrl(gateway) + path, { method: req.method }, (answer) => {
        answer.pipe(res.writeHead(answer.statusCode!, answer.headers));
      });
      req.pipe(forwarded.on('error', () => res.destroy()));
      res.on('close', () => forwarded.destroy());
    });
    await once(proxy.listen(0, '127.0.0.1'), 'listening');
    try {
      const { port } = proxy.address() as AddressInfo;
      const page = await openPage(`http://127.0.0.1:${port}/ops/graph/`);
      await page.locator('.plot canvas').first().waitFor();
      await plan(page, '{ me { id } }');
      await untilTexts(page.locator('h1'), ['1 step in 1 service']);
    } finally {
      proxy.close().closeAllConnections();
    }
  });

  it('comes with the licences of its libraries', async () => {
    const script = await (await fetch(`${consoleUrl(gateway)}console/assets/core/main.js`)).text();
    const licensed = [...script.matchAll(/^\/\*! (\S+)\n[^]*?Permission is hereby granted/gm)];
    expect(licensed.map(([, name]) => name)).toEqual([
      '@dagrejs/dagre',
      '@dagrejs/graphlib',
      'morphdom',
      'uplot',
    ]);
  });

  it('follows the system’s theme, and remembers the other once it is chosen', async () => {
    const page = await open('', { colorScheme: 'dark' });
    const isDark = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 50);
    expect(await isDark()).toBe(true);
    await page.getByRole('button', { name: 'Light theme' }).click();
    await page.reload();
    expect(await isDark()).toBe(false);
  });
});
