import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import type { INestApplication } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Redis } from 'ioredis';
import { MemoryRegistry } from '../../libs/registry/src/index.js';
import {
  exportDefinitions,
  SubgraphModule,
  SubgraphStatus,
} from '../../libs/subgraph/src/index.js';
import { eventually } from '../support/eventually.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import { ORDERS, SDL, serviceModule, Services } from './service.js';

const services = new Services();
afterEach(() => services.close());

const denyAll = { provide: APP_GUARD, useValue: { canActivate: () => false } };
const statusOf = (app: INestApplication) => app.get(SubgraphStatus).current[0];
const untilStatus = (app: INestApplication, status: string) =>
  eventually(() => expect(statusOf(app).status).toBe(status));

describe('with Redis', () => {
  let redis: RedisServer;
  beforeAll(async () => void (redis = await startRedis()));
  beforeEach(() => redis.command('FLUSHALL'));
  afterAll(() => redis.close());

  const stored = (key = 'Admin.orders') =>
    eventually(async () => {
      const text = await redis.command('GET', key);
      expect(text).not.toBeNull();
      return JSON.parse(text);
    });

  it('publishes a definition to each federation, past a guard that denies everything', async () => {
    const { query } = await services.start({
      providers: [denyAll],
      subgraph: {
        redis: redis.url,
        version: '1.2.0',
        federations: [
          { ...ORDERS, url: 'http://orders/graphql' },
          { federationName: 'Shop', schemaName: 'sales', ignoreRootTypes: true },
        ],
      },
    });
    expect(await stored()).toMatchObject({
      Name: 'orders',
      Document: expect.stringContaining('margin: Int'),
      ExtensionDocuments: [],
      Url: 'http://orders/graphql',
      Version: '1.2.0',
    });
    expect((await stored('Shop.sales')).ExtensionDocuments).toEqual([
      'extend schema\n  @_removeRootTypes',
    ]);
    const { errors } = await query('{ _schemaDefinition(configuration: "orders") { name } }');
    expect(errors[0].message).toMatch(/Cannot query field "_schemaDefinition"/);
  });

  it('waits for the server to listen, however it is told to', async () => {
    const app = await services.create({ subgraph: { redis: redis.url } });
    await app.init();
    expect(await redis.command('KEYS', '*')).toEqual([]);
    expect(statusOf(app).status).toBe('pending');
    app.getHttpServer().listen(0, '127.0.0.1');
    await untilStatus(app, 'published');
  });

  it('serves while Redis is down, says so, and publishes whenever it comes back empty', async () => {
    await redis.stop();
    const { app, query } = await services.start({ subgraph: { redis: redis.url } });
    await untilStatus(app, 'retrying');
    expect(statusOf(app).error).toContain(`Redis at 127.0.0.1:${redis.port}`);
    expect(services.log.join()).toContain('Cannot publish "orders" to Admin');
    expect(await query('{ __typename }')).toEqual({ data: { __typename: 'Query' } });

    await redis.start();
    await untilStatus(app, 'published');
    await redis.command('FLUSHALL');
    expect((await stored()).Name).toBe('orders');
  });

  it("takes the app's own client from forRootAsync, and leaves it open", async () => {
    const client = new Redis(redis.url);
    const useFactory = async () => ({
      configFile: false as const,
      redis: client,
      federations: [ORDERS],
    });
    const { app } = await services.start({
      imports: [SubgraphModule.forRootAsync({ useFactory })],
    });
    await stored();
    await app.close();
    expect(await client.quit()).toBe('OK');
  });

  it('exports definitions without publishing them', async () => {
    const federations = [ORDERS, { federationName: 'Shop', schemaName: 'sales' }];
    const exported = await exportDefinitions(
      serviceModule({ subgraph: { redis: redis.url, federations } }),
    );
    expect(exported).toMatchObject([
      { federationName: 'Admin', definition: { document: expect.stringContaining('type Order') } },
      { federationName: 'Shop', definition: { name: 'sales' } },
    ]);
    expect(await redis.command('KEYS', '*')).toEqual([]);
  });
});

describe('during a rolling deploy', () => {
  const next = { typeDefs: `${SDL} extend type Order { note: String }` };

  it('holds a lease on its version until it shuts down', async () => {
    const registry = new MemoryRegistry();
    const live = async () =>
      (await registry.read('Admin')).services[0].versions.map(({ version }) => version);
    const old = await services.start({ subgraph: { registry, version: '1' } });
    await services.start({ graphql: next, subgraph: { registry, version: '2' } });
    await eventually(async () => expect(await live()).toEqual(['2', '1']));
    await old.app.close();
    expect(await live()).toEqual(['2']);
  });

  it('says so when its label already stands for other SDL', async () => {
    const subgraph = { registry: new MemoryRegistry(), version: '1' };
    await untilStatus((await services.start({ subgraph })).app, 'published');
    await untilStatus((await services.start({ graphql: next, subgraph })).app, 'refused');
  });
});

it.each([false, true])(
  'with no Redis, answers _schemaDefinition (Fastify: %s)',
  async (fastify) => {
    const { app, query } = await services.start({
      fastify,
      providers: [denyAll],
      subgraph: {
        federations: [ORDERS, { ...ORDERS, federationName: 'Shop', ignoreRootTypes: true }],
      },
    });
    const { data } = await query(`{
    first: _schemaDefinition(configuration: "orders") { name document extensionDocuments }
    shop: _schemaDefinition(configuration: "Shop.orders") { extensionDocuments }
    other: _schemaDefinition(configuration: "stock") { name }
    __type(name: "_SchemaDefinition") { name }
  }`);
    expect(data).toEqual({
      first: {
        name: 'orders',
        document: expect.stringContaining('type Order'),
        extensionDocuments: [],
      },
      shop: { extensionDocuments: [expect.stringContaining('@_removeRootTypes')] },
      other: null,
      __type: { name: '_SchemaDefinition' },
    });
    expect(statusOf(app).status).toBe('polled');
  },
);
