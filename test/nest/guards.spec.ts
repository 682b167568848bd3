import { createHash } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { UseGuards, type CallHandler, type ExecutionContext } from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import { Args, Field, GqlExecutionContext, ID, ObjectType, Query, Resolver } from '@nestjs/graphql';
import { GatewayPlugin, type GatewayRequest } from '../../libs/gateway/src/public.js';
import { closeAfterEach } from '../graph/support.js';
import { overSocket, TRANSPORTS } from '../request/clients.js';
import { codeOf } from '../request/shop.js';
import { startGateway, type AppGateway, type AppSetup } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import {
  bearer,
  GqlThrottlerGuard,
  JwtGuard,
  JwtStrategy,
  Public,
  Roles,
  RolesGuard,
  SkipThrottle,
  ThrottlerModule,
} from './recipes.js';

const use = closeAfterEach();
let accounts: TestSubgraph;

beforeAll(async () => {
  accounts = await startSubgraph({
    name: 'accounts',
    sdl: `type Query { motd: String  secret(id: ID = "7"): String  audit: String  again: Query }
          type User @key(fields: "id") { id: ID!  name: String }`,
    resolvers: {
      Query: { motd: () => 'hi', secret: () => 's', audit: () => 'a', again: () => ({}) },
      User: { __resolveReference: () => ({ name: 'Ada' }) },
    },
  });
});
beforeEach(() => accounts.reset());
afterAll(() => accounts.close());

@ObjectType()
class User {
  @Field(() => ID) id!: string;
}

@Resolver()
class OwnResolver {
  @Public() @Query(() => String) login() {
    return 'token';
  }

  @Public() @Query(() => User) founder() {
    return { id: '1' };
  }

  @SkipThrottle() @Query(() => String, { name: 'me' }) whoAmI() {
    return 'me';
  }

  @Roles(['admin']) @Query(() => String, { nullable: true }) purge(
    @Args('what', { defaultValue: 'all' }) what: string,
  ) {
    return what;
  }
}

const start = ({ providers = [], ...setup }: AppSetup) =>
  startGateway({ subgraphs: [accounts], providers: [OwnResolver, ...providers], ...setup });
const guard = (canActivate: (host: ExecutionContext) => boolean) => ({
  provide: APP_GUARD,
  useValue: { canActivate },
});

describe('a global JWT guard and a roles guard', () => {
  const [user, admin] = [bearer({ role: 'user' }), bearer({ role: 'admin' })];
  let gateway: AppGateway;

  @GatewayPlugin()
  class Rewriting {
    onRequest({ headers, params }: GatewayRequest) {
      params.query = (headers['x-query'] as string) ?? params.query;
    }
  }

  beforeAll(async () => {
    const fieldMetadata = {
      'Query.motd': [Public()],
      'Query.again': [Public()],
      'Query.audit': [Roles(['admin'])],
      'Query.audits': [Public()],
    };
    gateway = await start({
      options: { fieldMetadata },
      settings: { Http: { Batching: true } },
      providers: [
        JwtStrategy,
        Rewriting,
        { provide: APP_GUARD, useClass: JwtGuard },
        { provide: APP_GUARD, useClass: RolesGuard },
      ],
    });
  });
  afterAll(() => gateway.close());

  it.each(TRANSPORTS)('open the public fields, and no others, over %s', async (_name, send) => {
    expect(await send(gateway, '{ login motd __typename }')).toEqual({
      data: { login: 'token', motd: 'hi', __typename: 'Query' },
    });
    expect(codeOf(await send(gateway, '{ login secret }'))).toBe('UNAUTHENTICATED');
    expect(await send(gateway, '{ login secret }', user)).toEqual({
      data: { login: 'token', secret: 's' },
    });
  });

  it('open what is below a public field', async () => {
    expect(await gateway.query('{ founder { name } }')).toEqual({
      data: { founder: { name: 'Ada' } },
    });
  });

  it.each([
    '{ me }',
    '{ login me }',
    '{ login: secret }',
    '{ motd ... { ...F } } fragment F on Query { secret }',
    '{ motd __schema { types { name } } }',
    '{ again { secret } }',
    '{ __typename }',
    '{ login nonsense }',
  ])('refuse %s without a token', async (query) => {
    const { status, body } = await gateway.post({ query });
    expect([status, body.data, accounts.requests]).toEqual([401, undefined, []]);
  });

  it('go by the operation that runs', async () => {
    const query = 'query A { login } query B { secret }';
    expect((await gateway.post({ query, operationName: 'A' })).status).toBe(200);
    expect((await gateway.post({ query, operationName: 'B' })).status).toBe(401);
    expect((await gateway.post({ query: '{ login }' }, { 'x-query': '{ secret }' })).status).toBe(
      401,
    );
  });

  it('let a public field be sent by hash', async () => {
    const query = '{ byHash: login }';
    const sha256Hash = createHash('sha256').update(query).digest('hex');
    const extensions = { persistedQuery: { version: 1, sha256Hash } };
    expect(codeOf((await gateway.post({ extensions })).body)).toBe('PERSISTED_QUERY_NOT_FOUND');
    await gateway.post({ query, extensions });
    expect((await gateway.post({ extensions })).body).toEqual({ data: { byHash: 'token' } });
  });

  it.each(['{ audit }', '{ secret audit }', '{ again { audit } }'])(
    'keep %s for a role',
    async (query) => {
      expect((await gateway.post({ query }, user)).status).toBe(403);
      expect(accounts.requests).toEqual([]);
      expect((await gateway.query(query, {}, admin)).errors).toBeUndefined();
    },
  );

  it("take only its own field from a user who lacks a resolver's role", async () => {
    expect(await gateway.query('{ me purge }', {}, user)).toMatchObject({
      data: { me: 'me', purge: null },
      errors: [{ path: ['purge'], extensions: { code: 'FORBIDDEN' } }],
    });
    expect(await gateway.query('{ purge }', {}, admin)).toEqual({ data: { purge: 'all' } });
  });

  it('log metadata that fits no field', () => {
    expect(gateway.log()).toMatch(/names Query.audits.*Did you mean "Query.audit"/);
  });
});

it.each([
  [{ login: [Public()] }, 'Name a root field'],
  [{ 'Query.audit': [UseGuards(RolesGuard)] }, 'Only global enhancers'],
])('refuses fieldMetadata that would have no effect', async (fieldMetadata, message) => {
  await expect(start({ options: { fieldMetadata } })).rejects.toThrow(message);
});

it('asks a guard once for an operation, and for each field if it looks at the field', async () => {
  const seen: unknown[] = [];
  const blind = guard((host) => seen.push(host.getClass().name) > 0);
  const curious = guard((host) => {
    const gql = GqlExecutionContext.create(host);
    return seen.push([gql.getInfo().fieldName, { ...gql.getArgs() }]) > 0;
  });
  const gateway = await use(start({ providers: [blind, curious] }));
  await gateway.query('query ($id: ID) { motd secret b: secret(id: $id) }', { id: 1 });
  expect(seen).toEqual([
    'GatewayOperation',
    ['motd', {}],
    ['secret', { id: '7' }],
    ['secret', { id: '1' }],
  ]);
});

it('shows every operation that calls a subgraph to a guard that heeds only GatewayOperation', async () => {
  const gateway = await use(
    start({ providers: [guard((host) => host.getClass().name !== 'GatewayOperation')] }),
  );
  for (const query of ['{ motd }', '{ founder { name } }', '{ login motd }']) {
    expect((await gateway.post({ query })).status).toBe(403);
  }
  expect(accounts.requests).toEqual([]);
});

describe.each(['express', 'fastify'] as const)('the throttler on %s', (platform) => {
  it('counts each field once, skips where it is told to, and works on a WebSocket', async () => {
    const gateway = await use(
      start({
        platform,
        imports: [
          ThrottlerModule.forRoot({
            throttlers: [{ ttl: 600_000, limit: 4 }],
            generateKey: () => 'one',
          }),
        ],
        options: { fieldMetadata: { 'Query.motd': [SkipThrottle()] } },
        providers: [{ provide: APP_GUARD, useClass: GqlThrottlerGuard }],
      }),
    );
    const left = async (query: string) =>
      (await gateway.post({ query })).headers.get('x-ratelimit-remaining');
    expect([await left('{ login }'), await left('{ secret audit }')]).toEqual(['3', '2']);
    expect(await overSocket(gateway, '{ login }')).toEqual({ data: { login: 'token' } });
    expect(await overSocket(gateway, '{ secret }')).toEqual({ data: { secret: 's' } });

    expect((await gateway.post({ query: '{ login }' })).status).toBe(429);
    expect(codeOf(await overSocket(gateway, '{ secret }'))).toBe('TOO_MANY_REQUESTS');
    expect(await gateway.query('{ me motd }')).toEqual({ data: { me: 'me', motd: 'hi' } });
  });
});

it('gives a logging interceptor the root field, and an invalid operation no 500', async () => {
  const lines: string[] = [];
  const intercept = (host: ExecutionContext, next: CallHandler) => {
    const { parentType, fieldName, operation } = GqlExecutionContext.create(host).getInfo();
    lines.push(`${operation.operation} ${parentType.name}.${fieldName}`);
    return next.handle();
  };
  const gateway = await use(
    start({ providers: [{ provide: APP_INTERCEPTOR, useValue: { intercept } }] }),
  );
  expect(await gateway.query('{ motd }')).toEqual({ data: { motd: 'hi' } });
  expect(codeOf(await gateway.query('{ nope }'))).toBe('GRAPHQL_VALIDATION_FAILED');
  expect(lines).toEqual(['query Query.motd', 'query Query.']);
});
