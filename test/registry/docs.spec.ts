import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { type Child, startChild } from '../support/child.js';
import { examplesOf } from '../support/doc-examples.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { unusedPort } from '../support/ports.js';
import { postQuery } from '../support/post-query.js';
import { type RedisServer, startRedis } from '../support/redis.js';

const ORDERS = 'type Query { orders: [Order] } type Order { id: ID  total: Int }';
/** Stands for npx, which would look for the package outside this checkout. */
const NPX = `#!/bin/sh\nshift\nexec "${process.execPath}" "${resolve('dist/libs/cli/src/main.js')}" "$@"`;

describe("the manual's examples", () => {
  const folder = tempFolder({ 'orders.graphql': ORDERS, npx: NPX });
  let redis: RedisServer;
  let examples: Record<string, string>;
  let gateway: Child;
  let port: number;

  const startShell = (script: string) =>
    startChild('sh', ['-ec', script], {
      cwd: folder.path,
      env: {
        PATH: folder.path + delimiter + process.env.PATH,
        REDIS_URL: redis.url,
        ADMIN_TOKEN: 's3cret',
      },
    });
  async function shell(script: string) {
    const { ended, output } = startShell(script);
    return { code: await ended, output: output() };
  }
  const untilServed = (name: string) =>
    eventually(async () => {
      const query = '{ __type(name: "Query") { fields { name } } }';
      const { data } = await postQuery(`http://127.0.0.1:${port}/graphql`, query);
      expect(data.__type.fields).toContainEqual({ name });
    });

  beforeAll(async () => {
    chmodSync(join(folder.path, 'npx'), 0o755);
    redis = await startRedis();
    port = await unusedPort();
    examples = examplesOf('docs/registry.md', { 4001: await unusedPort() });
    folder.write('federations.json', examples['federations.json']);
    gateway = startShell(
      `npx nest-federation serve --config federations.json --host 127.0.0.1 --port ${port}`,
    );
  });
  afterAll(async () => {
    await gateway.stop();
    await redis.close();
    folder.remove();
  });

  it('check and publish from the command line', async () => {
    expect(await shell(examplesOf('docs/command-line.md').release)).toMatchObject({ code: 0 });
    await untilServed('orders');
    expect(await shell(examples.check)).toMatchObject({ code: 0 });
  });

  it('name who a change would break', async () => {
    const registry = new RedisRegistry(redis.url);
    const operation = { name: 'OrderList', coordinates: ['Order.total'] };
    const used = { operation, client: 'ios', clientVersion: '4.2', count: 1840 };
    await registry.usage.add('Shop', [used], { retentionDays: 1, maxRowsPerDay: 1 });
    await registry.close();
    folder.write('orders.graphql', ORDERS.replace('total: Int', ''));
    expect(await shell(`${examples.check.trim()} --unused-days 30`)).toEqual({
      code: 1,
      output: examples['failed-check'],
    });
  });

  it('push over HTTP', async () => {
    const [head, body] = examples.push.replace('<token>', 's3cret').split('\n\n');
    const [start, ...lines] = head.split('\n');
    const [method, url] = start.split(' ');
    const headers = Object.fromEntries(lines.map((line) => line.split(': ')));
    expect((await fetch(url, { method, headers, body })).status).toBe(200);
    await untilServed('reviews');
  });

  it('publish with plain Redis commands', async () => {
    for (const line of examplesOf('docs/redis.md').publish.trim().split('\n')) {
      const [name, key, ...value] = line.replaceAll("'", '').split(' ');
      await redis.command(name, key, value.join(' '));
    }
    await untilServed('stock');
  });

  it('show only flags that their commands take', async () => {
    const page = readFileSync('docs/command-line.md', 'utf8');
    const rows = [...page.matchAll(/^\| `([a-z]+(?: [a-z]+)?) (.*--.*?)` +\|/gm)];
    expect(rows.length).toBeGreaterThan(10);
    for (const [, command, usage] of rows) {
      const { output } = await shell(`npx nest-federation ${command} --help`);
      const flags = usage.match(/--[a-z-]+/g)!;
      expect(output.match(/--[a-z-]+/g)).toEqual(expect.arrayContaining(flags));
    }
  });
});
