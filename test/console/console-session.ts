import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { AdminServer } from '../../libs/gateway/src/admin/index.js';
import { BROWSER_TIMEOUT_MS, launchBrowser } from '../support/browser.js';
import { eventually } from '../support/eventually.js';
import type { AppGateway } from '../support/gateway.js';

export const consoleUrl = ({ app }: AppGateway) => `${app.get(AdminServer).url}/`;

/**
 * One Chromium for a spec file. Gives a function that opens a page for one test, which then fails
 * on a script error, a breach of the page's policy or a request to another host.
 */
export function pagesPerTest() {
  let browser: Browser;
  const errors: string[] = [];
  beforeAll(async () => void (browser = await launchBrowser()), BROWSER_TIMEOUT_MS);
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    expect(errors.splice(0)).toEqual([]);
  });
  afterAll(() => browser.close());

  return async (
    url: string,
    options?: BrowserContextOptions,
    prepare?: (page: Page) => Promise<unknown>,
  ): Promise<Page> => {
    const page = await (await browser.newContext(options)).newPage();
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => {
      if (/Content.Security.Policy|Trusted/.test(message.text())) errors.push(message.text());
    });
    page.on('request', (request) => {
      if (new URL(request.url()).host !== new URL(url).host) errors.push(request.url());
    });
    await prepare?.(page);
    await page.goto(url);
    return page;
  };
}

/** The visible text of each match, with white space collapsed. */
export async function textsOf(locator: Locator): Promise<string[]> {
  return (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
}

export function untilTexts(locator: Locator, expected: unknown[]) {
  return eventually(async () => expect(await textsOf(locator)).toEqual(expected));
}

export function untilText(locator: Locator, part: string) {
  return eventually(async () => expect((await textsOf(locator)).join(' ')).toContain(part));
}

/** The overview's charts and replicas come last, and would move what is below them in mid-click. */
export async function untilOverviewIsWhole(page: Page) {
  await page.locator('.plot canvas').first().waitFor();
  await page.locator('.replica-table td').first().waitFor();
}

export async function openView(page: Page, name: string) {
  const link = page.getByRole('navigation', { name: 'Views' }).getByRole('link', { name });
  await link.click();
  await link.and(page.locator('[aria-current]')).waitFor();
}

export async function check(page: Page, service: string, sdl: string) {
  await openView(page, 'Check');
  await page.getByLabel('Service').fill(service);
  await page.getByLabel('SDL').fill(sdl);
  await page.getByRole('button', { name: 'Check' }).click();
}

export async function plan(page: Page, query: string) {
  await openView(page, 'Plan');
  await page.getByRole('textbox', { name: 'Operation', exact: true }).fill(query);
}
