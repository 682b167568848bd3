import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Args, Field, GraphQLModule, InputType, Query, Resolver } from '@nestjs/graphql';
import { Test } from '@nestjs/testing';
import { GatewayModule } from '../../libs/gateway/src/index.js';
import {
  definitionsOf,
  SubgraphModule,
  SubgraphStatus,
  type SubgraphModuleOptions,
} from '../../libs/subgraph/src/index.js';
import { closeAfterEach } from '../graph/support.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { postQuery } from '../support/post-query.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import { ORDERS, SDL, serviceModule, Services } from './service.js';

const services = new Services();
const use = closeAfterEach();
afterEach(() => services.close());

const subgraph = (options: SubgraphModuleOptions = {}) =>
  SubgraphModule.forRoot({ configFile: false, federations: [ORDERS], ...options });
const documentsOf = async (app: any) =>
  (await definitionsOf(app)).map(({ definition }) => definition.document);

describe('an app that a test starts', () => {
  let redis: RedisServer;
  let folder: ReturnType<typeof tempFolder>;
  beforeAll(async () => {
    redis = await startRedis();
    folder = tempFolder({
      'federations.json': JSON.stringify({ GraphQLModuleOptions: { Redis: redis.url } }),
    });
  });
  afterAll(() => redis.close().finally(folder.remove));

  const moduleWith = (options: SubgraphModuleOptions = {}) =>
    serviceModule({ subgraph: { configFile: join(folder.path, 'federations.json'), ...options } });
  const testingApp = async (options?: SubgraphModuleOptions) =>
    (
      await Test.createTestingModule({ imports: [moduleWith(options)] }).compile()
    ).createNestApplication();
  const factoryApp = () => NestFactory.create(moduleWith(), { logger: false });

  it.each([
    ['@nestjs/testing', testingApp],
    ['NestFactory', factoryApp],
  ])(
    'publishes nothing when it is made by %s and opened as supertest does',
    async (_name, create) => {
      const app = await (await create()).init();
      const server = app.getHttpServer();
      await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
      await postQuery(`http://127.0.0.1:${server.address().port}/graphql`, '{ __typename }');
      await app.close();
      expect(await redis.command('KEYS', '*')).toEqual([]);
    },
  );

  it.each([
    ['asks to', () => testingApp({ publishInTests: true })],
    ['listens as a deployment does', factoryApp],
  ])('publishes if it %s', async (_name, create) => {
    const app = await use(create());
    await app.listen(0, '127.0.0.1');
    await eventually(() => expect(app.get(SubgraphStatus).current[0].status).toBe('published'));
  });
});

describe('an app with two GraphQLModules', () => {
  const admin = () =>
    GraphQLModule.forRoot({
      driver: ApolloDriver,
      path: '/admin',
      typeDefs: 'type Query { wipe: Int }',
    });
  const start = (options: SubgraphModuleOptions) =>
    services.start({ imports: [admin(), subgraph(options)] });
  const [ORDER, WIPE] = [expect.stringContaining('order('), expect.stringContaining('wipe')];

  it("publishes to each federation the one at its Url's path", async () => {
    const federations = [
      { ...ORDERS, url: 'http://orders/graphql' },
      { ...ORDERS, federationName: 'Staff', url: 'http://orders/admin/' },
    ];
    expect(await documentsOf((await start({ federations })).app)).toEqual([ORDER, WIPE]);
  });

  it('publishes the one that it names', async () => {
    const { app } = await start({ graphqlPath: '/graphql', url: 'http://proxy/orders' });
    expect(await documentsOf(app)).toEqual([ORDER]);
  });

  it.each([{}, { url: 'http://proxy/orders' }])('does not guess, given %j', async (options) => {
    await expect(start(options)).rejects.toThrow(/at \/graphql and \/admin.*graphqlPath/);
  });
});

it.each(['first', 'last'])('a service may be a gateway too, imported %s', async (place) => {
  const gateway = GatewayModule.forRoot({
    configFile: false,
    http: { path: '/all' },
    typeDefs: 'type Query { own: Int }',
    remoteSchemas: {},
    federationName: 'Admin',
  });
  const { module, imports } = serviceModule({});
  const all = place === 'first' ? [gateway, ...imports] : [...imports, gateway];
  const app = await use(
    NestFactory.create({ module, imports: all }, { logger: false, abortOnError: false }),
  );
  expect(await documentsOf(await app.init())).toEqual([expect.stringContaining('order(')]);
});

it('leaves its extension files out of typePaths', async () => {
  const extension = 'extend type Query { first: Order @delegate(path: "order(id: 1)") }';
  const folder = tempFolder({
    'orders.graphql': SDL,
    'more.graphql': extension,
    'dist/more.graphql': extension,
  });
  await use({ close: folder.remove });
  const { app } = await services.start({
    graphql: { typePaths: [`${folder.path}/**/*.graphql`] },
    subgraph: {
      federations: [{ ...ORDERS, schemaExtensionFiles: [join(folder.path, 'more.graphql')] }],
    },
  });
  const [{ definition }] = await definitionsOf(app);
  expect(definition.document).not.toContain('first');
  expect(definition.extensionDocuments).toEqual([extension]);
});

it("keeps a date's default that is written as text", async () => {
  const day = '2020-01-01T00:00:00.000Z';
  @InputType()
  class Period {
    @Field(() => Date, { defaultValue: day }) from!: Date;
  }
  @Resolver()
  class Reports {
    @Query(() => String)
    report(
      @Args('since', { type: () => Date, defaultValue: day }) since: Date,
      @Args('days', { type: () => [Date], defaultValue: [day, new Date(day)] }) days: Date[],
      @Args('period', { type: () => Period, defaultValue: { from: day } }) period: Period,
    ) {
      return String([since, days, period]);
    }
  }
  @Module({ providers: [Reports] })
  class ReportsModule {}
  const { app } = await services.start({
    graphql: { autoSchemaFile: true },
    imports: [ReportsModule, subgraph()],
  });
  const [document] = await documentsOf(app);
  for (const kept of [
    'since: DateTime! = D',
    'days: [DateTime!]! = [D, D]',
    'period: Period! = {from: D}',
    'from: DateTime! = D',
  ]) {
    expect(document.replaceAll(`"${day}"`, 'D')).toContain(kept);
  }
});
