import { describe, expect, it } from '@jest/globals';
import { federationPerTest } from '../graph/federation.js';
import { untilState } from '../graph/support.js';
import { startGateway } from '../support/gateway.js';
import {
  check,
  consoleUrl,
  openView,
  pagesPerTest,
  plan,
  untilText,
  untilTexts,
} from './console-session.js';
import { BOOKS } from './shop.js';

const openPage = pagesPerTest();
const federation = federationPerTest();
const TOKEN = 'a-token-for-the-admin-port';

async function booksGateway(admin = {}) {
  const books = await federation.service('books', BOOKS);
  return {
    books,
    gateway: await federation.gateway({ settings: { Admin: { Port: 0, ...admin } } }),
  };
}

describe('text from services and clients', () => {
  it('stays text in every view', async () => {
    const markup = '</code><img src=x onerror=alert(1)><b class=planted>';
    const { books, gateway } = await booksGateway();
    const { registry, name } = federation;
    const document = `"${markup}" type Query { "${markup}" books(by: String = "${markup}"): [String] @deprecated(reason: "${markup}") }`;
    const definition = {
      name: 'books',
      url: books.url,
      document,
      version: markup,
      extensionNames: [markup],
      extensionDocuments: [
        `# ${markup}\nextend type Query { same: [String] @delegate(path: "books") }`,
      ],
    };
    await registry.publish(name, definition);
    await federation.publish('broken', `type Query { a: "${markup}" }`);
    const operation = { name: markup, coordinates: ['Query.books'] };
    const use = { operation, client: markup, clientVersion: markup, count: 1 };
    await registry.usage.add(name, [use], { retentionDays: 1, maxRowsPerDay: 10 });
    await untilState(gateway, 'broken', 'set-aside');

    const page = await openPage(consoleUrl(gateway));
    const showsAsText = async (...selectors: string[]) => {
      for (const selector of selectors) await untilText(page.locator(selector), markup);
      expect(await page.locator('main img, .planted').count()).toBe(0);
    };
    const go = (route: string) => page.goto(consoleUrl(gateway) + route);
    await showsAsText('.problems', '.service-node');
    await go('#services?name=books');
    await showsAsText('.facts', 'tbody', 'figcaption', '.code-lines');
    await go(`#services?name=${encodeURIComponent(markup)}`);
    await showsAsText('.note');
    await openView(page, 'Schema');
    await showsAsText('.description', '.argument', '.usage');
    await openView(page, 'History');
    await page
      .getByRole('link', { name: markup })
      .and(page.getByTitle('books', { exact: true }))
      .click();
    await showsAsText('h1', 'ins', '.changes');
    await check(page, 'books', `type Query { b: "${markup}" }`);
    await showsAsText('.diagnostic', '.line.bad');
    await plan(page, `{ books(by: "${markup}") }`);
    await showsAsText('figure');
  });

  it('stays text in the traffic, the causes of failure and the marks of the history', async () => {
    const markup = '<img src=x onerror=alert(1)><b class=planted>';
    const { books, gateway } = await booksGateway();
    const definition = { name: 'books', url: books.url, extensionDocuments: [] };
    for (const [index, document] of [BOOKS, `type Query { a: "${markup}" }`].entries()) {
      const version = markup + index;
      await federation.registry.publish(federation.name, { ...definition, document, version });
    }
    await untilState(gateway, 'books', 'set-aside');
    books.answerRaw(
      JSON.stringify({ errors: [{ message: markup, extensions: { code: markup } }] }),
    );
    for (let call = 0; call < 5; call++) {
      await gateway.query('{ books }', {}, { 'apollographql-client-name': markup });
    }

    // Wherever these hold text, whether or not today's gateway lets a user choose it.
    const page = await openPage(consoleUrl(gateway), {}, (blank) =>
      blank.route(/traffic\/(health|top|replicas)/, async (route) => {
        const text = await (await route.fetch()).text();
        const body = text.replace(/"(message|name|host)":"/g, `$&${markup}`);
        await route.fulfill({ body, contentType: 'application/json' });
      }),
    );
    const showsAsText = async (...selectors: string[]) => {
      for (const selector of selectors) await untilText(page.locator(selector), markup);
      expect(await page.locator('main img, .planted').count()).toBe(0);
    };
    // By keyboard, as problems and charts still appear above it and move it.
    await page.locator('.publications summary').press('Enter');
    await showsAsText(
      '.problem-title p',
      '.flag',
      '.publications td',
      '.replica-table',
      '.service-table',
    );
    await page.goto(`${consoleUrl(gateway)}#overview?focus=${encodeURIComponent(markup)}`);
    await showsAsText('.picture');
    await openView(page, 'Traffic');
    await showsAsText('[aria-label=Operations]', '[aria-label=Clients]');
    await openView(page, 'History');
    await showsAsText('.reason', '.diagnostic');
    await page.unrouteAll({ behavior: 'ignoreErrors' });
  });

  it('is shown under a policy that allows nothing inline or foreign', async () => {
    const { gateway } = await booksGateway();
    const { headers } = await fetch(consoleUrl(gateway));
    const policy = headers.get('content-security-policy');
    expect(policy).toContain("default-src 'none'");
    expect(policy).toContain("require-trusted-types-for 'script'");
    expect(policy).not.toMatch(/unsafe|https?:|\*/);
  });

  it('shows no credential of an address', async () => {
    const { books, gateway } = await booksGateway();
    const url = `${books.url.replace('//', '//reader:hunter2@')}?api_key=hunter2`;
    const definition = { name: 'books', document: BOOKS, extensionDocuments: [], url };
    await federation.registry.publish(federation.name, { ...definition, version: 'v2' });
    const page = await openPage(`${consoleUrl(gateway)}#services`);
    await untilText(page.locator('.facts'), 'reader:***@');
    await untilText(page.locator('tbody'), 'api_key=***');
    for (const path of ['overview', 'versions', 'documents', 'history']) {
      const response = await fetch(`${consoleUrl(gateway)}console/api/${path}?service=books`);
      expect(response.status).toBe(200);
      expect(await response.text()).not.toContain('hunter2');
    }
  });
});

describe('the token', () => {
  it('guards the page, its files and its API from a request that is not local', async () => {
    const { gateway } = await booksGateway({ Token: TOKEN });
    const reads = [
      'overview documents types sdl versions usage events',
      'history history/diff history/effect history/marks',
      'traffic/health traffic/series traffic/top traffic/replicas',
    ].join(' ');
    const requests = [
      ['GET', ''],
      ['GET', 'console/assets/core/main.js'],
      ...reads.split(' ').map((name) => ['GET', `console/api/${name}`]),
      ['POST', 'console/api/check'],
      ['POST', 'console/api/plan'],
    ];
    for (const [method, path] of requests) {
      const headers = { origin: 'http://console.test' };
      const { status } = await fetch(consoleUrl(gateway) + path, { method, headers });
      expect([path, status]).toEqual([path, 401]);
    }
  });

  it('is asked for once, as a password, and then everything works', async () => {
    const { books, gateway } = await booksGateway({ Token: TOKEN });
    // Chromium takes any such name for loopback, but to the gateway it is a foreign Host.
    const url = consoleUrl(gateway).replace('127.0.0.1', 'admin.localhost');
    const as = (password: string) => ({ httpCredentials: { username: 'anyone', password } });
    await untilText((await openPage(url, as('wrong'))).locator('body'), 'Send the admin token');

    const page = await openPage(url, as(TOKEN));
    await plan(page, '{ books }');
    await untilTexts(page.locator('h1'), ['1 step in 1 service']);
    await check(page, 'books', BOOKS);
    await untilText(page.locator('.verdict'), 'It composes');
    await books.publish('type Query {');
    await untilTexts(page.getByRole('status'), ['1 set aside']);
  });
});

describe('the API', () => {
  it('names what is wrong with a request', async () => {
    const { gateway } = await booksGateway();
    const answerTo = async (path: string, body?: object) => {
      const post = body && { method: 'POST', body: JSON.stringify(body) };
      const response = await fetch(`${consoleUrl(gateway)}console/${path}`, post);
      return `${response.status} ${(await response.json()).message}`;
    };
    expect(await answerTo('assets/core/absent.js')).toMatch(/^404 /);
    expect(await answerTo('assets/..%2Fgraphiql/start.js')).toMatch(/^404 /);
    expect(await answerTo('api/documents?service=films')).toMatch(/^404 .*"films"/);
    expect(await answerTo('api/history/diff?service=books&at=1')).toMatch(/^404 .*history/);
    expect(await answerTo('api/history/marks?limit=all')).toMatch(/^400 "limit"/);
    expect(await answerTo('api/check', { service: 'books' })).toMatch(/^400 "sdl" is required/);
    expect(await answerTo('api/plan', { query: '{ a }', variables: [] })).toMatch(/^400 .*object/);
  });

  it('plans on a supergraph file, but has nothing to check an SDL against', async () => {
    const composer = (await booksGateway()).gateway;
    const supergraph = await (await fetch(`${consoleUrl(composer)}schema/supergraph`)).text();
    const gateway = await federation.use(
      startGateway({
        files: { 'supergraph.graphql': supergraph },
        settings: { SupergraphFile: 'supergraph.graphql', Admin: { Port: 0 } },
      }),
    );
    const page = await openPage(`${consoleUrl(gateway)}#services`);
    await untilText(page.locator('.facts'), 'Supergraph file');
    await plan(page, '{ books }');
    await untilTexts(page.locator('h1'), ['1 step in 1 service']);
    await check(page, 'books', BOOKS);
    await untilText(page.locator('.detail'), 'serves a supergraph file');
  });
});
