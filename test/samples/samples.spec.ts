import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { createClient } from 'graphql-ws';
import { WebSocket } from 'ws';
import { DEFAULT_PORTS } from '../../apps/common/src/serve.js';
import { BROWSER_TIMEOUT_MS, launchBrowser } from '../support/browser.js';
import { startChild } from '../support/child.js';
import { eventually } from '../support/eventually.js';
import { unusedPort } from '../support/ports.js';
import { postQuery } from '../support/post-query.js';
import { startRedis, type RedisServer } from '../support/redis.js';

/** Runs what `npm start` runs, and takes the URLs and the token from what it prints. */
async function startSamples(REDIS_URL: string) {
  const env: NodeJS.ProcessEnv = { REDIS_URL };
  for (const name of Object.keys(DEFAULT_PORTS)) env[name] = String(await unusedPort());
  const child = startChild(process.execPath, ['dist/apps/launcher/src/main.js'], { env });
  await eventually(() => expect(child.output()).toContain('Ctrl+C'), 100_000).catch((error) =>
    child.stop().then(() => Promise.reject(error)),
  );
  const printed = (pattern: RegExp) => pattern.exec(child.output())![1];
  return {
    ...child,
    printed,
    admin: printed(/AdminCenter gateway +(\S+)/),
    storefront: printed(/Storefront gateway +(\S+)/),
    signedIn: { authorization: printed(/(Bearer [\w.-]+)/) },
  };
}

describe.each(['in one process', 'over Redis'])('the samples, %s', (mode) => {
  let redis: RedisServer | undefined;
  let samples: Awaited<ReturnType<typeof startSamples>>;

  beforeAll(async () => {
    if (mode === 'over Redis') redis = await startRedis();
    samples = await startSamples(redis?.url ?? '');
  }, 120_000);

  afterAll(async () => {
    await samples?.stop();
    await redis?.close();
  });

  it('answer the printed query from all three services', async () => {
    const { data, errors } = await postQuery(samples.admin, samples.printed(/"query":"(.+?)"/));
    expect(errors).toBeUndefined();
    expect(data.orders[1]).toEqual({
      status: 'PLACED',
      customer: { name: 'Corner Café' },
      product: { name: 'Teapot', unitsSold: 3 },
    });
    expect(samples.output()).not.toMatch(/ERROR/);
  });

  it("keep both services' Status, one of them renamed", async () => {
    const { data } = await postQuery(
      samples.admin,
      '{ a: __type(name: "Status") { enumValues { name } } b: __type(name: "OrderStatus") { enumValues { name } } }',
    );
    expect([data.a.enumValues[0].name, data.b.enumValues[0].name]).toEqual(['AVAILABLE', 'PLACED']);
  });

  it('show the storefront its whitelist alone', async () => {
    const fieldsOf = async (type: string) =>
      (
        await postQuery(samples.storefront, `{ __type(name: "${type}") { fields { name } } }`)
      ).data.__type.fields
        .map(({ name }: any) => name)
        .sort();
    expect(await fieldsOf('Query')).toEqual(['me', 'products']);
    expect(await fieldsOf('Product')).toEqual(['id', 'name', 'price', 'status']);
    expect(await fieldsOf('Customer')).toEqual(['email', 'id', 'name', 'orders']);
  });

  it('take `me` from the JWT', async () => {
    const me = (headers = {}) =>
      postQuery(samples.storefront, '{ me { name orders { product { name } } } }', headers);
    const orders = [{ product: { name: 'Kettle' } }, { product: { name: 'Teapot' } }];
    expect(await me(samples.signedIn)).toEqual({ data: { me: { name: 'Corner Café', orders } } });
    expect(await me()).toEqual({
      data: { me: null },
      errors: [expect.objectContaining({ extensions: { code: 'CONTEXT_DATA_MISSING' } })],
    });
    const forged = await me({
      authorization: `${samples.signedIn.authorization.slice(0, -4)}AAAA`,
    });
    expect(forged).toEqual({ errors: [expect.anything()] });
  });

  it('serve products from the cache, until the catalog changes one', async () => {
    const kettleAt = async (url: string) =>
      (await postQuery(url, '{ products { price } }')).data.products[0].price;
    for (const price of [5200, 4900]) {
      expect(await kettleAt(samples.storefront)).not.toBe(price);
      await postQuery(samples.admin, `mutation { setPrice(id: "p1", price: ${price}) { id } }`);
      expect(await kettleAt(samples.storefront)).toBe(price);
    }
    if (redis) expect(await redis.command('HLEN', '{Storefront}:cache')).toBeGreaterThan(0);
  });

  it("tell the staff's subscription of an order placed at the storefront", async () => {
    const client = createClient({
      url: samples.admin.replace('http', 'ws'),
      webSocketImpl: WebSocket,
    });
    const events: unknown[] = [];
    const record = (event: unknown) => void events.push(event);
    client.subscribe(
      { query: 'subscription { orderPlaced { customer { name } product { name } } }' },
      { next: record, error: record, complete: () => {} },
    );
    // Nothing says when the subscription has reached the service, so order until it has.
    await eventually(async () => {
      const order = 'mutation { placeOrder(productId: "p1") { quantity } }';
      const answer = await postQuery(samples.storefront, order, samples.signedIn);
      expect(answer).toEqual({ data: { placeOrder: { quantity: 1 } } });
      expect(events).not.toEqual([]);
    }).finally(() => client.dispose());
    expect(events[0]).toEqual({
      data: { orderPlaced: { customer: { name: 'Corner Café' }, product: { name: 'Kettle' } } },
    });
  });

  if (mode === 'over Redis') {
    it('run as five processes, which all end with the launcher', async () => {
      expect(samples.output().match(/runs as process/g)).toHaveLength(5);
      expect((await redis!.command('SMEMBERS', 'Storefront')).sort()).toEqual([
        'accounts',
        'catalog',
        'orders',
      ]);
      samples.process.kill('SIGTERM');
      await samples.ended;
      await expect(fetch(samples.admin)).rejects.toBeDefined();
    });
  } else {
    it(
      'serve a GraphiQL that runs a query and loads nothing from elsewhere',
      async () => {
        const browser = await launchBrowser();
        try {
          const page = await browser.newPage();
          const faults: string[] = [];
          page.on('pageerror', (error) => faults.push(error.message));
          const isElsewhere = ({ origin }: URL) => !samples.admin.startsWith(origin);
          await page.route(isElsewhere, (route) => {
            faults.push(route.request().url());
            return route.abort();
          });
          await page.goto(samples.admin);
          await page.locator('.graphiql-query-editor .CodeMirror').click();
          await page.keyboard.press('ControlOrMeta+A');
          await page.keyboard.insertText('{ products { name unitsSold } }');
          await page.locator('.graphiql-execute-button').click();
          await page.locator('.graphiql-response').getByText('Tea cosy').waitFor();
          expect(faults).toEqual([]);
        } finally {
          await browser.close();
        }
      },
      BROWSER_TIMEOUT_MS,
    );
  }
});
