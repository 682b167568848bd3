import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { filterSchema, MapperKind, mapSchema } from '@graphql-tools/utils';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { Injectable, Module, UnauthorizedException, type MiddlewareConsumer } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { Test } from '@nestjs/testing';
import { getIntrospectionQuery, GraphQLSchema, type GraphQLObjectType } from 'graphql';
import { GatewayDriver, GatewayModule, GatewaySettingsHost } from '../../libs/gateway/src/index.js';
import { closeAfterEach, untilFields } from '../graph/support.js';
import { overSocket } from '../request/clients.js';
import { codeOf } from '../request/shop.js';
import { PLATFORMS, startGateway, type AppSetup } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

const use = closeAfterEach();
let users: TestSubgraph;

beforeAll(async () => {
  users = await startSubgraph({
    name: 'users',
    sdl: `type Query { user(where: Where, asAdmin: Boolean): User } type Mutation { wipe: Int }
          input Where { name: String, kind: Kind, hashPrefix: String } enum Kind { PERSON, ROBOT }
          type User { name: String, passwordHash: String }`,
    resolvers: { Query: { user: () => ({ name: 'Ada', passwordHash: 'x' }) } },
  });
});
afterAll(() => users.close());

const start = (setup: AppSetup) => use(startGateway({ subgraphs: [users], ...setup }));

describe('transformSchema', () => {
  const withoutHash = (schema: GraphQLSchema) =>
    filterSchema({ schema, objectFieldFilter: (_type, field) => field !== 'passwordHash' });

  it('hides each kind of element that it removes', async () => {
    const transformSchema = async (schema: GraphQLSchema) => {
      const mapped = mapSchema(withoutHash(schema), {
        [MapperKind.ENUM_VALUE]: (value, _type, _schema, name) => (name === 'ROBOT' ? null : value),
        [MapperKind.INPUT_OBJECT_FIELD]: (field, name) => (name === 'hashPrefix' ? null : field),
        [MapperKind.QUERY_ROOT_FIELD]: (field) => ({
          ...field,
          args: { where: field.args!.where },
        }),
      });
      return new GraphQLSchema({ ...mapped.toConfig(), mutation: undefined });
    };
    const gateway = await start({ options: { transformSchema } });
    expect(await gateway.query('{ user { name } }')).toEqual({ data: { user: { name: 'Ada' } } });
    users.reset();
    const byVariable = 'query ($where: Where) { user(where: $where) { name } }';
    for (const [query, where] of [
      ['{ user { passwordHash } }'],
      ['{ user(asAdmin: true) { name } }'],
      ['mutation { wipe }'],
      [byVariable, { kind: 'ROBOT' }],
      [byVariable, { hashPrefix: 'a' }],
    ] as const) {
      expect((await gateway.query(query, { where })).errors).toHaveLength(1);
    }
    expect(users.requests).toEqual([]);
    const { text } = await gateway.post({ query: getIntrospectionQuery() });
    expect(text).not.toMatch(/passwordHash|asAdmin|wipe|ROBOT|hashPrefix/);
  });

  it('may change the schema in place, and holds after a reload and for a profile', async () => {
    const transformSchema = (schema: GraphQLSchema) => {
      delete (schema.getType('User') as GraphQLObjectType).getFields().passwordHash;
      return schema;
    };
    const gateway = await start({ options: { transformSchema, profile: () => 'staff' } });
    const more = 'extend type Query { more: Int @visibility(profiles: ["staff"]) }';
    writeFileSync(join(dirname(gateway.settingsFile), 'users.graphql'), `${users.sdl} ${more}`);
    await untilFields(gateway, ['more', 'user']);
    expect(codeOf(await gateway.query('{ user { passwordHash } }'))).toBe(
      'GRAPHQL_VALIDATION_FAILED',
    );
  });

  it("still wraps the gateway's own resolvers, and warns that it cannot wrap a service's", async () => {
    const transformSchema = (schema: GraphQLSchema) =>
      mapSchema(withoutHash(schema), {
        [MapperKind.QUERY_ROOT_FIELD]: (field) => ({ ...field, resolve: () => 'wrapped' }),
      });
    const gateway = await start({
      options: { transformSchema, typeDefs: 'type Query { own: String }' },
    });
    expect(await gateway.query('{ own user { name } }')).toEqual({
      data: { own: 'wrapped', user: { name: 'Ada' } },
    });
    expect(gateway.log()).toContain('has no effect on Query.user.');
  });

  it('leaves nothing served if it throws', async () => {
    const transformSchema = () => Promise.reject(new Error('no such type'));
    const gateway = await start({ options: { transformSchema }, waitUntilReady: false });
    expect(codeOf(await gateway.query('{ user { passwordHash } }'))).toBe('NOT_READY');
    expect(gateway.log()).toContain('transformSchema failed on the composed schema: no such type');
  });
});

it.each(PLATFORMS)(
  'useGlobalPrefix: false keeps the endpoint and its middleware on %s',
  async (platform) => {
    @Module({})
    class Guarding {
      configure(consumer: MiddlewareConsumer) {
        const refuse = (req: any, _res: unknown, next: () => void) => {
          if (req.headers['x-refuse']) throw new UnauthorizedException();
          next();
        };
        consumer.apply(refuse).forRoutes('{*all}');
      }
    }
    const gateway = await start({
      platform,
      options: { useGlobalPrefix: false },
      imports: [Guarding],
      prepare: (app) => app.setGlobalPrefix('api', { exclude: ['other'] }),
    });
    const query = '{ user { name } }';
    expect(await overSocket(gateway, query)).toEqual({ data: { user: { name: 'Ada' } } });
    expect((await gateway.post({ query })).status).toBe(200);
    expect((await gateway.post({ query }, { 'x-refuse': '1' })).status).toBe(401);
    expect((await fetch(`${gateway.origin}/api/graphql?query={__typename}`)).status).toBe(404);
  },
);

const compile = (module: any) => Test.createTestingModule({ imports: [module] }).compile();

it.each([
  [{ introspection: false }, 'http: { introspection }'],
  [{ graphiql: true }, 'http: { graphiql }'],
  [{ formatError: () => ({}) }, 'onError'],
  [
    { server: { context: () => ({}), playground: false } },
    /"server.context".*\n.*"server.playground"/,
  ],
  [{ subscriptions: { 'graphql-ws': true } }, 'subscriptions: { enabled }'],
  [{ persistedQueries: false }, 'persistedQueries: { mode }'],
  [{ cache: 'bounded' }, 'Use "redis"'],
  [{ gateway: { services: [] } }, 'remoteSchemas'],
])("names the equivalent of another driver's %j", async (options, message) => {
  await expect(compile(GatewayModule.forRoot(options as object))).rejects.toThrow(message);
});

it('points from GraphQLModule to GatewayModule', async () => {
  await expect(compile(GraphQLModule.forRoot({ driver: GatewayDriver }))).rejects.toThrow(
    'GatewayModule.forRoot',
  );
});

describe('forRootAsync', () => {
  @Injectable()
  class Options {
    async createGatewayOptions() {
      return {
        configFile: false as const,
        federationName: 'FromClass',
        remoteSchemas: { users: users.url },
      };
    }
  }
  @Module({ providers: [Options], exports: [Options] })
  class OptionsModule {}

  it.each([{ useClass: Options }, { imports: [OptionsModule], useExisting: Options }])(
    'takes a class',
    async (options) => {
      const app = await use(compile(GatewayModule.forRootAsync(options)));
      expect(app.get(GatewaySettingsHost).current.federationName).toBe('FromClass');
    },
  );

  it('names the method that a class lacks', async () => {
    const module = GatewayModule.forRootAsync({ useClass: class Old {} as any });
    await expect(compile(module)).rejects.toThrow('createGatewayOptions()');
  });
});
