import {
  BadRequestException,
  Catch,
  Inject,
  Injectable,
  Module,
  Scope,
  type ArgumentsHost,
  type ExecutionContext,
} from '@nestjs/common';
import {
  APP_GUARD,
  ApplicationConfig,
  ContextIdFactory,
  ModuleRef,
  ModulesContainer,
  REQUEST,
} from '@nestjs/core';
import { Field, GqlExecutionContext, InterfaceType, ObjectType, Resolver } from '@nestjs/graphql';
import { ExpressAdapter, type NestExpressApplication } from '@nestjs/platform-express';
import { Test } from '@nestjs/testing';
import { describe, expect, it, jest } from '@jest/globals';
import { runFilter } from './exception-filters.js';
import { wrapBodyParsers } from './express-body-parsers.js';
import { withGlobalPrefix } from './global-prefix.js';
import { askGuard } from './handlers.js';
import { OperationEnhancers } from './operation-enhancers.js';
import { optionalProvider, providersIn } from './providers.js';
import { codeFirstTypeNames, typeFunctionsOf } from './resolver-metadata.js';

// A failure here means that a new version of Nest or Express has changed a private part.

const newRequest = () => ({ context: {}, origin: { transport: 'http', req: {}, res: {} } });

describe("Nest's records of providers", () => {
  class Shared {}
  class Scoped {}
  class Transient {}
  class Elsewhere {}
  @Module({ providers: [Shared] })
  class Inner {}
  @Module({
    imports: [Inner],
    providers: [
      { provide: Scoped, useClass: Scoped, scope: Scope.REQUEST },
      { provide: Transient, useClass: Transient, scope: Scope.TRANSIENT },
    ],
  })
  class Outer {}
  const compile = () =>
    Test.createTestingModule({ imports: [Outer], providers: [Elsewhere] }).compile();

  it('tell the class, instance and scope of each, by module', async () => {
    const app = await compile();
    const providers = providersIn(app.get(ModulesContainer), [Outer]);
    const find = (type: unknown) => providers.find(({ metatype }) => metatype === type);
    expect(find(Shared)).toMatchObject({ name: 'Shared', instance: expect.any(Shared) });
    expect(find(Scoped)?.instance).toBeInstanceOf(Scoped);
    expect([Shared, Scoped, Transient, Elsewhere].map((type) => find(type)?.isSingleton())).toEqual(
      [true, false, false, undefined],
    );
  });

  it('tell a missing provider from one that cannot be had', async () => {
    const moduleRef = (await compile()).get(ModuleRef);
    expect(optionalProvider(moduleRef, Shared)).toBeInstanceOf(Shared);
    expect(optionalProvider(moduleRef, class Unknown {})).toBeUndefined();
    expect(() => optionalProvider(moduleRef, Scoped)).toThrow('scoped');
  });
});

it("@nestjs/graphql's storage tells the class that a resolver is for", () => {
  @InterfaceType()
  class Named {}
  @ObjectType()
  class Pet {
    @Field(() => String) name!: string;
  }
  @Resolver(() => Pet)
  class CodeFirst {}
  @Resolver('Owner')
  class SchemaFirst {}
  @Resolver()
  class RootOnly {}
  const typeFunctions = typeFunctionsOf([CodeFirst, SchemaFirst, RootOnly]);
  expect([...typeFunctions.keys()]).toEqual([CodeFirst, RootOnly]);
  expect(typeFunctions.get(CodeFirst)?.()).toBe(Pet);
  expect(codeFirstTypeNames()).toEqual([Pet.name, Named.name]);
});

it("a request-scoped guard shares the operation's scope with @nestjs/graphql", async () => {
  const seen: unknown[] = [];
  @Injectable({ scope: Scope.REQUEST })
  class Guard {
    constructor(@Inject(REQUEST) private readonly request: object) {}

    canActivate(host: ExecutionContext) {
      seen.push(host.getType(), this.request, GqlExecutionContext.create(host).getContext());
      return true;
    }
  }
  const app = await Test.createTestingModule({
    providers: [OperationEnhancers, { provide: APP_GUARD, useClass: Guard }],
  }).compile();
  const enhancers = app.get(OperationEnhancers);
  const request = newRequest();
  expect(enhancers.discover()).toEqual({ hasGuardsOrInterceptors: true, hasFilters: false });
  const [guard] = await enhancers.guardsFor(request);
  const handler = { type: Guard, method: () => undefined };
  expect(await askGuard(guard, handler, [{}, {}, request.context, {}])).toBe(true);
  expect(seen.map((value) => value === request.context || value)).toEqual(['graphql', true, true]);
  const idOf = () => ContextIdFactory.getByRequest(request.context, []);
  expect(idOf()).toBe(idOf());
});

it('an exception filter is chosen by its @Catch(), and gets a GraphQL host', async () => {
  @Catch(BadRequestException)
  class Filter {
    catch(_error: unknown, host: ArgumentsHost) {
      return [host.getType(), host.switchToHttp().getResponse()];
    }
  }
  const request = newRequest();
  expect(await runFilter([new Filter()], new Error(), request)).toBeUndefined();
  const [type, res] = (await runFilter([new Filter()], new BadRequestException(), request)) as any;
  expect([type, res === request.origin.res]).toEqual(['graphql', true]);
});

describe('an app on Express', () => {
  const create = async () =>
    (await Test.createTestingModule({}).compile()).createNestApplication<NestExpressApplication>(
      new ExpressAdapter(),
    );

  it('tells which paths are outside its global prefix', async () => {
    const app = (await create()).setGlobalPrefix('api', { exclude: ['open'] });
    const config = app.get(ApplicationConfig);
    expect(['/graphql', '/open'].map((path) => withGlobalPrefix(config, path))).toEqual([
      '/api/graphql',
      '/open',
    ]);
  });

  it('lets its four body parsers be replaced', async () => {
    const app = await create();
    await app.useBodyParser('text').useBodyParser('raw').listen(0, '127.0.0.1');
    try {
      const replacement = jest.fn((_req, _res, next: () => void) => next());
      wrapBodyParsers<unknown>(app.getHttpAdapter().getInstance() as any, () => replacement);
      await (await fetch(await app.getUrl(), { method: 'POST' })).text();
      expect(replacement).toHaveBeenCalledTimes(4);
    } finally {
      await app.close();
    }
  });
});
