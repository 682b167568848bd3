import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import type { Page } from 'playwright-core';
import { federationPerTest } from '../graph/federation.js';
import { eventually } from '../support/eventually.js';
import {
  consoleUrl,
  openView,
  pagesPerTest,
  textsOf,
  untilText,
  untilTexts,
} from './console-session.js';
import { BOOKS } from './shop.js';

const openPage = pagesPerTest();
const federation = federationPerTest();
const settings = { Admin: { Port: 0 } };

const region = (page: Page, name: string) => page.getByRole('region', { name, exact: true });
const firstCells = (page: Page, name: string) => region(page, name).locator('td:first-child');
const times = (count: number, send: () => Promise<unknown>) =>
  Promise.all(Array.from({ length: count }, send));

describe('the overview', () => {
  it('names a slow, a half failing and a stopped service, each with its cause', async () => {
    const start = (name: string, resolve: () => unknown = () => 1) =>
      federation.service(name, `type Query { ${name}: Int }`, { Query: { [name]: resolve } });
    await start('accounts');
    await start('search', () => sleep(2100, 1));
    const [payments, stock] = [await start('payments'), await start('stock')];
    let calls = 0;
    payments.respondWith(async (res, _request, resolve) => {
      if (calls++ % 2 === 0) return res.writeHead(500).end();
      res.setHeader('content-type', 'application/json').end(JSON.stringify(await resolve()));
    });
    const gateway = await federation.gateway({
      settings: { ...settings, Observability: { SlowCall: 2000 } },
    });
    const page = await openPage(consoleUrl(gateway));
    await untilTexts(page.locator('h1'), ['All 4 services are live']);

    await stock.close();
    for (let call = 0; call < 20; call++) await gateway.query('{ accounts payments stock }');
    await times(5, () => gateway.query('{ search }'));
    await untilTexts(page.locator('h1'), ['1 of 4 services live, 1 failing, 1 degraded, 1 slow']);
    await untilTexts(region(page, 'Problems').locator('li'), [
      expect.stringMatching(/^stock Failing .*(reached|connect)/),
      expect.stringMatching(/^payments Degraded 50% .*500/),
      expect.stringMatching(/^search Slow .*took/),
    ]);
    expect(await textsOf(region(page, 'Services').locator('.badge'))).toEqual([
      'Failing',
      'Degraded',
      'Slow',
      'Live',
    ]);
    expect(await textsOf(page.locator('.service-node.good'))).toEqual(['accounts Live']);

    await region(page, 'Problems').getByRole('link', { name: 'payments' }).click();
    await untilText(page.locator('.chart.errors .readout'), '50%');
  });

  it('calls a service live again once any replica gets responses from it', async () => {
    const books = await federation.service('books', BOOKS);
    const other = await federation.gateway();
    const gateway = await federation.gateway({ settings });
    const page = await openPage(consoleUrl(gateway));
    books.answerRaw('Unauthorized', 401);
    await times(3, () => gateway.query('{ books }'));
    await untilText(region(page, 'Problems'), 'books Failing Every call since');

    books.reset();
    await other.query('{ books }');
    await untilTexts(page.locator('h1'), ['The service is live']);
  });

  it('stays up to date while changes come faster than its responses', async () => {
    const books = await federation.service('books', BOOKS);
    const page = await openPage(consoleUrl(await federation.gateway({ settings })));
    await untilTexts(page.locator('h1'), ['The service is live']);
    let version = 0;
    await page.route(/api\/overview/, async (route) => {
      // Each response is held until the next change has been announced.
      await books.publish(`type Query { v${++version}: Absent }`);
      await sleep(500);
      await route.continue();
    });
    await books.publish('type Query {');
    await untilTexts(page.getByRole('status'), ['1 set aside']);
    await page.unrouteAll({ behavior: 'wait' });
  });

  it('charts the traffic from the first operation on, and names each publication', async () => {
    const books = await federation.service('books', BOOKS);
    const gateway = await federation.gateway({ settings });
    const page = await openPage(consoleUrl(gateway));
    await untilText(region(page, 'Traffic'), 'No operations in the last hour');
    await untilText(region(page, 'Services'), 'Live No recent calls');

    const release = { name: 'books', url: books.url, document: BOOKS, extensionDocuments: [] };
    await federation.registry.publish(federation.name, { ...release, version: '2.0.0' });
    await times(3, () => gateway.query('{ books }'));
    await gateway.query('{ absent }');
    await page.getByRole('link', { name: 'Last day' }).click();
    await untilTexts(page.locator('.moment'), ['Over the last day']);
    await untilText(page.locator('.chart.rate .readout'), '4 operations');
    await untilText(page.locator('.chart.errors .readout'), '25% 1 with errors');
    expect(await page.locator('.plot canvas').count()).toBe(3);
    const flag = await page.locator('.flag', { hasText: 'books 2.0.0' }).elementHandle();
    await gateway.query('{ books }');
    await untilText(page.locator('.chart.rate .readout'), '5 operations');
    // It is still the same element, or a click or a tooltip could be lost to an update.
    await flag!.click();
    await untilTexts(page.locator('h1'), ['books 2.0.0']);
  });

  it('shows how often the cache is hit', async () => {
    const books = await federation.service('books', BOOKS);
    books.answerRaw('{"data":{"books":[]}}', 200, { 'cache-control': 'public, max-age=600' });
    const gateway = await federation.gateway({
      settings: { ...settings, Cache: { Enabled: true } },
    });
    let sent = 0;
    await eventually(async () => {
      await gateway.query('{ books }');
      expect(++sent).toBeGreaterThan(books.requests.length);
    });
    const page = await openPage(consoleUrl(gateway));
    await untilText(region(page, 'Traffic'), `% of ${sent} lookups`);
  });

  it('calls out a replica that serves another schema', async () => {
    const { url } = await federation.service('books', BOOKS);
    const page = await openPage(consoleUrl(await federation.gateway({ settings })));
    const films = { name: 'films', url, sdl: 'type Query { films: Int }' };
    await federation.gateway({ settings, subgraphs: [films] });
    await untilText(page.locator('.warning-line'), '1 of 2 replicas serves a different schema');
    await untilTexts(region(page, 'Replicas').locator('tbody tr'), [
      expect.stringContaining('Differs'),
      expect.stringMatching(/This one(?!.*Differs)/),
    ]);
  });
});

describe('the traffic view', () => {
  it('sorts operations and clients, and updates without moving the reader', async () => {
    const sdl = 'type Query { books: [Book] fail: Int } type Book { title: String }';
    await federation.service('books', sdl, { Query: { fail: () => new Error('No.') } });
    const gateway = await federation.gateway({ settings: { ...settings, Cost: { Max: 1000 } } });
    const page = await openPage(`${consoleUrl(gateway)}#traffic`, {
      viewport: { width: 1000, height: 400 },
    });
    await untilText(region(page, 'Operations'), 'None in the last hour');
    const send = (count: number, client: string, query: string) =>
      times(count, () => gateway.query(query, {}, { 'apollographql-client-name': client }));
    await send(4, 'web', 'query Ping { __typename }');
    await send(2, 'ios', 'query Broken { fail }');
    await send(1, 'web', 'query Shelf { books { title } }');
    await untilTexts(firstCells(page, 'Operations'), ['Ping', 'Broken', 'Shelf']);
    await untilTexts(firstCells(page, 'Clients'), ['web', 'ios']);

    const sortBy = (name: string) =>
      region(page, 'Operations').getByRole('link', { name }).press('Enter');
    await sortBy('Total cost');
    await untilTexts(firstCells(page, 'Operations').first(), ['Shelf']);
    await sortBy('Error rate');
    await untilTexts(firstCells(page, 'Clients'), ['ios', 'web']);
    await sortBy('Error rate');
    await untilTexts(firstCells(page, 'Clients'), ['web', 'ios']);
    expect(await page.locator('th[aria-sort=ascending]').count()).toBe(3);

    await firstCells(page, 'Clients')
      .last()
      .evaluate((cell) => getSelection()!.selectAllChildren(cell));
    await page.locator('main').evaluate((main) => (main.scrollTop = 60));
    const place = () =>
      page.evaluate(() => [
        document.querySelector('main')!.scrollTop,
        String(getSelection()).trim(),
        document.activeElement!.textContent,
      ]);
    await send(5, 'ios', 'query Broken { fail }');
    await untilText(region(page, 'Clients'), 'ios 7 7 100%');
    expect(await place()).toEqual([60, 'ios', 'Error rate']);

    await page.getByRole('searchbox').fill('shel');
    await untilTexts(firstCells(page, 'Operations'), ['Shelf']);
    await openView(page, 'Overview');
    await untilText(page.locator('.chart.rate .readout'), '12 operations');
  });
});
