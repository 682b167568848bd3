import { readFileSync } from 'node:fs';
import { IntrospectAndCompose, RemoteGraphQLDataSource } from '@apollo/gateway';
import { filterSchema } from '@graphql-tools/utils';
import { expect, it } from '@jest/globals';
import { ApolloGatewayDriver } from '@nestjs/apollo';
import { Controller, Get, Module } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { GraphQLError, type GraphQLSchema } from 'graphql';
import { GatewayModule, GatewaySettingsHost } from '../../libs/gateway/src/index.js';
import { runExample } from '../docs/run-example.js';
import { closeAfterEach } from '../graph/support.js';
import { examplesOf } from '../support/doc-examples.js';
import { startSubgraph } from '../support/subgraph.js';
import {
  bearer,
  GqlThrottlerGuard,
  JwtGuard,
  JwtStrategy,
  Public,
  ThrottlerModule,
} from './recipes.js';

const PAGE = 'docs/migrating.md';
const LIMIT = 10;
const use = closeAfterEach();
const ada = bearer({ name: 'Ada' });

@Controller('status')
class StatusController {
  @Get() status() {
    return { ok: true };
  }
}

async function startApp(example: string, USERS_URL: string) {
  const hidePasswords = (schema: GraphQLSchema) =>
    filterSchema({ schema, objectFieldFilter: (_type, field) => field !== 'passwordHash' });
  const { gateway } = await runExample(examplesOf(PAGE)[example], {
    ...{ GraphQLModule, ApolloGatewayDriver, IntrospectAndCompose, RemoteGraphQLDataSource },
    ...{ Public, hidePasswords, USERS_URL },
    // A migrating app has no settings file, while this checkout has that of the samples.
    GatewayModule: {
      forRoot: (options: object) => GatewayModule.forRoot({ ...options, configFile: false }),
    },
  });
  @Module({
    imports: [gateway, ThrottlerModule.forRoot([{ ttl: 600_000, limit: LIMIT }])],
    controllers: [StatusController],
    providers: [
      JwtStrategy,
      { provide: APP_GUARD, useClass: JwtGuard },
      { provide: APP_GUARD, useClass: GqlThrottlerGuard },
    ],
  })
  class AppModule {}
  const app = await use(NestFactory.create(AppModule, { logger: false, abortOnError: false }));
  await app.setGlobalPrefix('api').listen(0, '127.0.0.1');
  const origin = await app.getUrl();

  return async (path: string, headers: object, query?: string) => {
    const response = await fetch(origin + path, {
      headers: {
        'content-type': 'application/json',
        accept: 'application/graphql-response+json',
        ...headers,
      },
      ...(query && { method: 'POST', body: JSON.stringify({ query }) }),
    });
    const text = await response.text();
    const { errors, ...body } = response.status === 404 ? ({} as any) : JSON.parse(text);
    return {
      status: response.status,
      body,
      codes: new Set(errors?.map(({ extensions }: any) => extensions.code)),
    };
  };
}

it('an app that moves by the page gives the same responses', async () => {
  const user = { id: '1', name: 'Ada', passwordHash: 'x' };
  const users = await use(
    startSubgraph({
      name: 'users',
      sdl: `type Query { me: User  banned: User } type Mutation { login(name: String!): String }
            type User @key(fields: "id") { id: ID!  name: String  passwordHash: String }`,
      resolvers: {
        Query: {
          me: (_: unknown, __: unknown, { headers }: any) =>
            headers.authorization === ada.authorization ? user : null,
          banned: () => new GraphQLError('Banned.', { extensions: { code: 'BANNED' } }),
        },
        Mutation: { login: (_: unknown, { name }: any) => `token of ${name}` },
      },
    }),
  );
  const [before, after] = [await startApp('before', users.url), await startApp('after', users.url)];

  const requests: [status: number, ...Parameters<typeof before>][] = [
    [200, '/graphql', {}, 'mutation { login(name: "Ada") }'],
    [200, '/graphql', ada, '{ me { id name } }'],
    [200, '/graphql', ada, '{ me { name } banned { name } }'],
    [400, '/graphql', ada, '{ me { passwordHash } }'],
    [400, '/graphql', ada, '{ __schema { types { name } } }'],
    [404, '/api/graphql', ada, '{ me { id } }'],
    [401, '/api/status', {}],
    ...Array.from({ length: LIMIT }, (): [number, string, object] => [200, '/api/status', ada]),
    [429, '/api/status', ada],
  ];
  for (const [status, ...request] of requests) {
    const expected = await before(...request);
    expect([request, expected.status]).toEqual([request, status]);
    expect([request, await after(...request)]).toEqual([request, expected]);
  }

  // As the page says, the guard now protects the graph too.
  expect((await after('/graphql', {}, '{ me { id } }')).status).toBe(401);
});

/** The properties of an interface, from the declarations of the installed package. */
function optionsOf(file: string, name: string): string[] {
  const text = readFileSync(`node_modules/${file}.d.ts`, 'utf8');
  const bodies = text.matchAll(new RegExp(`interface ${name}\\b[^{]*\\{([^]*?)^\\}`, 'gm'));
  return [...bodies].flatMap(([, body]) =>
    Array.from(body.matchAll(/^ {4}([a-z][A-Za-z0-9]*)\??:/gm), ([, key]) => key),
  );
}

it.each([
  ['server', '@apollo/server/dist/esm/externalTypes/constructor', 'ApolloServerOptionsBase'],
  ['server', '@nestjs/apollo/dist/interfaces/apollo-driver-config.interface', 'ApolloDriverConfig'],
  ['gateway', '@apollo/gateway/dist/config', '\\w*GatewayConfig(?:Base)?'],
  ['', '@nestjs/graphql/dist/interfaces/gql-module-options.interface', 'GqlModuleOptions'],
])(
  'each option under "%s" in %s is on the page, and works or names its equivalent',
  (section, file, name) => {
    const page = readFileSync(PAGE, 'utf8');
    const options = optionsOf(file, name);
    expect(options.length).toBeGreaterThan(4);
    const isUnexplained = (option: string) => {
      const given = { [option]: () => undefined };
      try {
        new GatewaySettingsHost({
          configFile: false,
          remoteSchemas: { a: 'http://a' },
          ...(section ? { [section]: given } : given),
        });
        return section !== '';
      } catch (error) {
        return !/is not an option of GatewayModule\. (Use|Leave|Move|Write)/.test(String(error));
      }
    };
    expect(
      options.filter((option) => !page.includes(`\`${option}\``) || isUnexplained(option)),
    ).toEqual([]);
  },
);
