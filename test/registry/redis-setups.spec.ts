import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { afterEach, describe, expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { RedisRegistry, type RedisSetting } from '../../libs/registry/src/index.js';
import { writeCertificate } from '../support/certificate.js';
import { eventually } from '../support/eventually.js';
import { type RedisServerOptions, startRedis } from '../support/redis.js';
import { documentedUser, fieldsOf, follow, foreign, service } from './fixtures.js';

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0)) await cleanup();
});

async function start(options?: RedisServerOptions) {
  const server = await startRedis(options);
  cleanups.unshift(() => server.close());
  return server;
}

function connect(setting: RedisSetting) {
  const registry = new RedisRegistry(setting);
  cleanups.unshift(() => registry.close());
  return registry;
}

async function expectToWork(setting: RedisSetting) {
  const registry = connect(setting);
  const { fields, states } = follow(registry, 'Shop');
  await eventually(() => expect(states).not.toEqual([]));
  expect(await registry.hold('Shop', service('a', 'one')).attempted).toEqual({
    status: 'published',
  });
  await registry.publish('Shop', service('b', 'two'));
  await eventually(() => expect(fields()).toEqual({ a: ['one'], b: ['two'] }));
  return registry;
}

/** All that a logger could print of a failed read. */
async function failureOf(setting: RedisSetting) {
  const registry = connect(setting);
  const error = await registry.read('Shop').catch((thrown) => thrown);
  return inspect([error, registry.state], { depth: 10, showHidden: true });
}

describe('credentials', () => {
  const password = 'p@ss/w0rd#';

  it('signs in with a password, and never repeats a wrong one', async () => {
    const { port, url } = await start({ config: () => [`requirepass "${password}"`] });
    await expectToWork(`redis://:${encodeURIComponent(password)}@127.0.0.1:${port}/2`);
    await expectToWork({ host: '127.0.0.1', port, password });

    expect(await failureOf(url)).toMatch(/NOAUTH.*Check the user name and password/);
    const failure = await failureOf(`redis://:mistaken@127.0.0.1:${port}`);
    expect(failure).toContain('WRONGPASS');
    expect(failure).not.toContain('mistaken');
  });

  it.each([
    'redis://:hunter2/x@127.0.0.1',
    'redis://user:123#hunter2@127.0.0.1',
    'redis://user:123?hunter2@127.0.0.1',
    'redis://:hunter2%@127.0.0.1',
    'http://:hunter2@127.0.0.1',
  ])('refuses %s without quoting it', async (url) => {
    const error = await (async () => new RedisRegistry(url))().catch((thrown) => thrown);
    expect(inspect(error)).toContain('percent-encoded');
    expect(inspect(error)).not.toContain('hunter2');
  });

  it('needs no more than the documented ACL', async () => {
    const { port } = await start({
      config: () => [documentedUser(), 'user other on >secret ~Other* +@all', 'user default off'],
    });
    const registry = await expectToWork(`redis://shop:PASSWORD@127.0.0.1:${port}`);
    const usage = {
      operation: { name: 'A', coordinates: [] },
      client: '',
      clientVersion: '',
      count: 1,
    };
    await registry.usage.add('Shop', [usage], { retentionDays: 1, maxRowsPerDay: 1 });
    await registry.operations.cache('Shop', 'h', '{ a }');
    await registry.saveLastGood('Shop', (await registry.read('Shop')).services);
    await registry.remove('Shop', 'b');

    expect(await failureOf(`redis://other:secret@127.0.0.1:${port}`)).toMatch(/NOPERM.*ACL/);
  });

  it('serves a user who may only read', async () => {
    const server = await start({ config: () => ['user reader on >secret ~* &* +@all -@write'] });
    for (const name of ['b', 'a']) await server.publishPlainly('Shop', name, foreign(name, 'one'));
    const state = await connect(`redis://reader:secret@127.0.0.1:${server.port}`).read('Shop');
    expect(Object.entries(fieldsOf(state))).toEqual([
      ['a', ['one']],
      ['b', ['one']],
    ]);
  });
});

describe('ways to connect', () => {
  it("copies the app's own client, without its key prefix, and leaves it open", async () => {
    const server = await start();
    const client = new Redis(server.url, { keyPrefix: 'app:', db: 3 });
    cleanups.unshift(() => client.disconnect());
    await (await expectToWork(client)).close();
    expect((await client.keys('Shop*')).sort()).toEqual(['Shop', 'Shop.a', 'Shop.b']);
  });

  it('speaks TLS, and refuses a certificate that it cannot verify', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'redis-tls-'));
    cleanups.push(() => rmSync(folder, { recursive: true }));
    const [key, cert] = writeCertificate(folder, 'redis', 'IP:127.0.0.1');
    const { port } = await start({
      config: (port) => [
        'port 0',
        `tls-port ${port}`,
        `tls-cert-file "${cert}"`,
        `tls-key-file "${key}"`,
        'tls-auth-clients no',
      ],
    });
    await expectToWork({ host: '127.0.0.1', port, tls: { ca: readFileSync(cert) } });
    expect(await failureOf(`rediss://127.0.0.1:${port}`)).toMatch(/self.signed certificate/);
  });

  it.each(['dies', 'is demoted'])('follows Sentinel when the master %s', async (fate) => {
    const master = await start({ config: () => ['repl-diskless-sync-delay 0'] });
    const replica = await start({ config: () => [`replicaof 127.0.0.1 ${master.port}`] });
    await eventually(async () => expect(await master.command('INFO')).toContain('state=online'));
    const sentinel = await start({
      sentinel: true,
      config: () => [
        `sentinel monitor main 127.0.0.1 ${master.port} 1`,
        `sentinel down-after-milliseconds main ${fate === 'dies' ? 2000 : 30_000}`,
        'sentinel failover-timeout main 3000',
      ],
    });
    const setting = { name: 'main', sentinels: [{ host: '127.0.0.1', port: sentinel.port }] };
    const publisher = await expectToWork(setting);
    const { fields } = follow(connect(setting), 'Shop');
    await eventually(async () => {
      expect(await replica.command('EXISTS', 'Shop.b')).toBe(1);
      expect((await sentinel.command('SENTINEL', 'REPLICAS', 'main'))[0]).toContain('ok');
    });

    if (fate === 'dies') await master.stop();
    else await eventually(() => sentinel.command('SENTINEL', 'FAILOVER', 'main'));
    await eventually(async () => {
      expect((await replica.command('ROLE'))[0]).toBe('master');
      await publisher.publish('Shop', service('c', 'three'));
      expect(await replica.command('EXISTS', 'Shop.c')).toBe(1);
    });
    await eventually(() => expect(fields()).toEqual({ a: ['one'], b: ['two'], c: ['three'] }));
  });
});
