import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { federationPerTest } from '../graph/federation.js';
import { startGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startSubgraph } from '../support/subgraph.js';
import {
  check,
  consoleUrl,
  openView,
  pagesPerTest,
  plan,
  textsOf,
  untilText,
  untilTexts,
} from './console-session.js';
import { BOOKS, manyServices, servicesOfOneType } from './shop.js';

const openPage = pagesPerTest();
const federation = federationPerTest();
const settings = { Admin: { Port: 0 } };

async function openBooks() {
  const books = await federation.service('books', BOOKS);
  const gateway = await federation.gateway({ settings });
  const page = await openPage(consoleUrl(gateway));
  await untilTexts(page.locator('h1'), ['The service is live']);
  return { books, gateway, page };
}

describe('an open console', () => {
  it('follows publications, and keeps the focus and the search', async () => {
    const { books, page } = await openBooks();
    await federation.service('films', 'type Query { films: [String] }');
    await untilTexts(page.locator('h1'), ['All 2 services are live']);

    await openView(page, 'Schema');
    await page.getByRole('searchbox').fill('Query.book');
    await page.getByRole('link', { name: 'Query.books' }).focus();
    await books.publish('type Query { books: [String] bookCount: Int }');
    await untilTexts(page.locator('.side-title'), ['Query.books', 'Query.bookCount']);
    await untilTexts(page.locator(':focus'), ['Query.books books']);

    await books.publish('type Query {');
    await untilTexts(page.getByRole('status'), ['1 set aside']);
    await books.publish(BOOKS);
    await untilTexts(page.getByRole('status'), ['All live']);
  });

  it('follows a rollout through to its end', async () => {
    const { books, page } = await openBooks();
    const hold = (version: string, document: string) =>
      federation.registry.hold(federation.name, {
        name: 'books',
        url: books.url,
        extensionDocuments: [],
        version,
        document,
      });
    const old = hold('v1', BOOKS);
    await old.attempted;
    await hold('v2', BOOKS.replace('}', '  count: Int\n}')).attempted;
    await openView(page, 'Services');
    await untilText(page.locator('.detail'), 'Live versions v2, v1');
    await untilText(page.locator('tbody'), 'v1 Served 1');
    await old.release();
    await untilText(page.locator('tbody'), 'v1 Earlier –');
    await openView(page, 'History');
    await untilTexts(page.locator('del, ins'), ['count: Int']);
    await untilText(page.locator('.changes'), "'count' was added");
  });

  it('marks the entries of the history that broke the schema or were set aside', async () => {
    const { books, page } = await openBooks();
    const publish = (version: string, document: string) =>
      federation.registry.publish(federation.name, {
        name: 'books',
        url: books.url,
        extensionDocuments: [],
        version,
        document,
      });
    await publish('v1', 'type Query { books: [String] count: Int total: Int }');
    await openView(page, 'History');
    await publish('v2', BOOKS);
    const marked = page.locator('.side-links a', { has: page.locator('.reason') });
    const breaking = expect.stringMatching(/Breaking Field 'count' was removed.*1 more\) v2$/);
    await untilTexts(marked, [breaking]);
    await untilText(page.locator('.verdict'), 'It made 2 breaking changes');

    await publish('v3', 'type Query { books: [Book] }');
    const setAside = expect.stringMatching(/Set aside The type "Book" is not defined.* v3$/);
    await untilTexts(marked, [setAside, breaking]);
    for (let patch = 0; patch < 24; patch++) await publish(`v4.${patch}`, `${BOOKS} # ${patch}`);
    await untilText(page.locator('.side-footer'), 'Marks cover the newest 25 of');
    await untilTexts(marked, [setAside]);
    await page.getByRole('button', { name: 'Examine older' }).click();
    await page.getByRole('searchbox').fill('breaking');
    await untilTexts(page.locator('.side-links a'), [breaking]);
  });

  it('does not call a service with no address live', async () => {
    const { page } = await openBooks();
    await federation.publish('lost', 'type Query { lost: Int }');
    await untilTexts(page.locator('h1'), ['1 of 2 services live, 1 with no address']);
    await untilText(page.locator('.problems'), 'ADDRESS_UNKNOWN');
  });

  it('does not call a service live while its calls fail', async () => {
    const { books, gateway, page } = await openBooks();
    await books.close();
    for (let call = 0; call < 3; call++) await gateway.query('{ books }');
    await untilTexts(page.locator('h1'), ['0 of 1 service live, 1 failing']);
    await untilText(page.locator('.problems'), 'has failed. Subgraph "books" could not be reached');

    await books.listen();
    await gateway.query('{ books }');
    await untilTexts(page.getByRole('status'), ['All live']);
  });

  it('shows what is served while Redis is down', async () => {
    const { page } = await openBooks();
    await federation.redis.stop();
    await untilTexts(page.getByRole('status'), ['Redis is down']);
    await openView(page, 'Services');
    await untilText(page.locator('figure'), 'books: [String]');
    await openView(page, 'Schema');
    await untilText(page.locator('tbody'), 'books: [String]');
    await federation.redis.start();
    await openView(page, 'Overview');
    await untilText(page.locator('.headline'), 'Registry connected');
  });

  it('says when the gateway has gone, and resumes when it is back', async () => {
    await federation.service('books', BOOKS);
    const fixed = { Admin: { Port: await unusedPort() } };
    const first = await startGateway({
      settings: { ...fixed, FederationName: federation.name, Redis: federation.redis.url },
    });
    const page = await openPage(consoleUrl(first));
    await untilTexts(page.getByRole('status'), ['All live']).finally(first.close);
    await untilText(page.getByRole('alert'), 'may be out of date');
    await federation.gateway({ settings: fixed });
    await untilTexts(page.getByRole('status'), ['All live']);
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  it('explains a gateway that has no schema yet', async () => {
    const gateway = await federation.gateway({ settings, waitUntilReady: false });
    const page = await openPage(consoleUrl(gateway));
    await untilTexts(page.locator('h1'), ['No schema is being served']);
    await untilText(page.locator('.problems'), 'NO_SERVICES');
    await openView(page, 'Schema');
    await untilText(page.locator('.detail'), 'No schema is being served yet');
    await federation.service('books', BOOKS);
    await untilText(page.locator('tbody'), 'books: [String]');
  });
});

describe('with no Redis', () => {
  it('shows files and polled services, and follows an edit', async () => {
    const books = await federation.use(startSubgraph({ name: 'books', sdl: BOOKS }));
    const films = await federation.use(
      startSubgraph({ name: 'films', sdl: 'type Query { films: [String] }' }),
    );
    const subgraphs = [
      { name: 'books', url: books.url, sdl: BOOKS },
      { name: 'films', url: films.url },
    ];
    const gateway = await federation.use(startGateway({ subgraphs, settings }));
    const page = await openPage(consoleUrl(gateway));
    await untilTexts(page.locator('h1'), ['All 2 services are live']);
    await plan(page, '{ books films }');
    await untilTexts(page.locator('h1'), ['2 steps in 2 services']);
    await check(page, 'films', 'type Query { movies: [String] }');
    await untilText(page.locator('.verdict'), '1 breaking change');
    await openView(page, 'History');
    await untilTexts(page.locator('h1'), ['No history']);

    await openView(page, 'Services');
    const file = join(dirname(gateway.settingsFile), 'books.graphql');
    writeFileSync(file, BOOKS.replace('String', 'Book'));
    await untilTexts(page.locator('.line.bad'), ['books: [Book]']);
    await page.getByRole('link', { name: 'films' }).click();
    await untilText(page.locator('.detail'), 'Source Polled');
    await untilText(page.locator('figure'), 'films: [String]');
  });
});

describe('with 100 services', () => {
  it('gives the many services of one type a box and one edge, and the rest on demand', async () => {
    const subgraph = await federation.use(startSubgraph({ name: 'any', sdl: BOOKS }));
    for (const service of servicesOfOneType(100, subgraph.url)) {
      await federation.registry.publish(federation.name, service);
    }
    const page = await openPage(consoleUrl(await federation.gateway({ settings })));
    await untilText(page.locator('.picture .note'), '1 more edge');
    expect(await page.locator('.box .service-node').count()).toBe(99);
    expect(await page.locator('.canvas path:not(.on-demand)').count()).toBe(3);
    // In one step, as the parts above the picture may still be coming in.
    const [box, last] = await page
      .locator('.box, .box .node:last-child')
      .evaluateAll((all) => all.map((it) => it.getBoundingClientRect().bottom));
    expect(last).toBeLessThan(box);
    await page.getByRole('link', { name: 'service-1: Live' }).focus();
    expect((await textsOf(page.locator('.type-node.lit'))).sort()).toEqual(['User', 'Wish']);
  });

  it('names the broken one on the first screen, and draws no node over another', async () => {
    const subgraph = await federation.use(startSubgraph({ name: 'any', sdl: BOOKS }));
    const services = manyServices(100, subgraph.url);
    for (const service of services) await federation.registry.publish(federation.name, service);
    const page = await openPage(consoleUrl(await federation.gateway({ settings })));
    await federation.registry.publish(federation.name, { ...services[41], document: 'type {' });

    await untilTexts(page.locator('h1'), ['99 of 100 services live, 1 set aside']);
    const problem = await page.locator('.problems a', { hasText: 'service-41' }).boundingBox();
    expect(problem!.y).toBeLessThan(page.viewportSize()!.height);
    const boxes = await page
      .locator('.node')
      .evaluateAll((nodes) => nodes.map((node) => node.getBoundingClientRect().toJSON()));
    const overlap = (a: DOMRect, b: DOMRect) =>
      a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    expect(boxes).toHaveLength(150);
    expect(boxes.filter((a) => boxes.some((b) => overlap(a, b)))).toEqual([]);
    expect(await page.locator('.node[tabindex="0"]').count()).toBe(1);

    await page.getByRole('searchbox').fill('service-99');
    const found = await textsOf(page.locator('.node'));
    expect(found.sort()).toEqual(['Thing49', 'service-49 Live', 'service-99 Live']);
    await page.getByRole('searchbox').fill('service-4');
    await page.getByRole('searchbox').press('Enter');
    await untilText(page.locator('.focus-bar'), 'service-4 and its 4 neighbours');
    expect(new URL(page.url()).hash).toBe('#overview?focus=service-4');
    const neighbours = await textsOf(page.locator('.service-node'));
    expect(neighbours.sort()).toEqual([1, 10, 3, 4, 9].map((it) => `service-${it} Live`));
    await openView(page, 'Services');
    await untilTexts(page.locator('.side-links a').first(), ['service-41 Set aside']);
    expect(await page.locator('.side-links a').count()).toBe(100);
    await plan(page, '{ thing0 { from1 from2 } }');
    await untilTexts(page.locator('h1'), ['3 steps in 3 services']);
  });
});
