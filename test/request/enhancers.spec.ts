import { createHash } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import {
  Catch,
  ForbiddenException,
  Inject,
  Injectable,
  Module,
  Scope,
  UnauthorizedException,
} from '@nestjs/common';
import type {
  ArgumentsHost,
  CallHandler,
  ExecutionContext,
  MiddlewareConsumer,
} from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR, REQUEST } from '@nestjs/core';
import { GqlExecutionContext } from '@nestjs/graphql';
import { GraphQLError } from 'graphql';
import { map, of } from 'rxjs';
import { PLATFORMS, startGateway, type AppGateway, type AppSetup } from '../support/gateway.js';
import { overSocket, TRANSPORTS } from './clients.js';
import { codeOf, useShop } from './shop.js';

const shop = useShop();
const PING = { query: '{ ping }' };
const PONG = { data: { ping: 'pong' } };

const contextOf = (host: ExecutionContext) => GqlExecutionContext.create(host).getContext();

@Injectable()
class Middleware {
  use(req: any, _res: unknown, next: () => void) {
    if (req.headers['x-refuse'] === 'middleware') throw new UnauthorizedException();
    req.visitor = req.headers['x-name'];
    next();
  }
}

@Module({})
class MiddlewareModule {
  configure(consumer: MiddlewareConsumer) {
    consumer.apply(Middleware).forRoutes('graphql');
  }
}

@Injectable()
class Guard {
  canActivate(host: ExecutionContext) {
    const { req } = contextOf(host);
    if (req.headers['x-refuse'] === 'overdue') throw new Overdue();
    if (req.headers['x-refuse'] === 'crash') throw new Error('password\nis hunter2');
    return req.headers['x-refuse'] !== 'guard';
  }
}

@Injectable({ scope: Scope.REQUEST })
class ScopedGuard {
  constructor(@Inject(REQUEST) private readonly context: any) {}

  canActivate() {
    return this.context.req.headers['x-refuse'] !== 'scoped guard';
  }
}

@Injectable({ scope: Scope.REQUEST })
class ScopedInterceptor {
  private calls = 0;

  intercept(host: ExecutionContext, next: CallHandler) {
    const { req } = contextOf(host);
    if (req.headers['x-cached']) return of({ data: { ping: 'cached' } });
    const extensions = { visitor: (req.raw ?? req).visitor, calls: ++this.calls };
    return next.handle().pipe(map((result) => ({ ...result, extensions })));
  }
}

class Overdue extends Error {}

@Catch(Overdue)
@Injectable({ scope: Scope.REQUEST })
class ScopedFilter {
  catch() {
    return new GraphQLError('Pay first.', { extensions: { code: 'OVERDUE' } });
  }
}

describe.each(PLATFORMS)('an app on %s', (platform) => {
  const withApp = async (setup: AppSetup, check: (gateway: AppGateway) => Promise<void>) => {
    const gateway = await startGateway({ platform, subgraphs: [shop.subgraph], ...setup });
    await check(gateway).finally(gateway.close);
  };

  describe('with global enhancers', () => {
    let gateway: AppGateway;
    beforeAll(async () => {
      gateway = await startGateway({
        platform,
        subgraphs: [shop.subgraph],
        settings: { Http: { Batching: true } },
        imports: [MiddlewareModule],
        providers: [
          { provide: APP_GUARD, useClass: Guard },
          { provide: APP_GUARD, useClass: ScopedGuard },
          { provide: APP_INTERCEPTOR, useClass: ScopedInterceptor },
          { provide: APP_FILTER, useClass: ScopedFilter },
        ],
      });
    });
    afterAll(() => gateway.close());

    describe.each(TRANSPORTS)('over %s', (_name, send) => {
      it('runs middleware, and a new instance of a request-scoped interceptor', async () => {
        for (const visitor of ['ada', 'grace']) {
          const result = await send(gateway, PING.query, { 'x-name': visitor });
          expect(result).toEqual({ ...PONG, extensions: { visitor, calls: 1 } });
        }
      });

      it.each([
        ['guard', 'FORBIDDEN'],
        ['scoped guard', 'FORBIDDEN'],
        ['overdue', 'OVERDUE'],
      ])('refuses for %s with %s, and calls no subgraph', async (reason, code) => {
        const result = await send(gateway, PING.query, { 'x-refuse': reason });
        expect([codeOf(result), result.data]).toEqual([code, undefined]);
        expect(shop.subgraph.requests).toEqual([]);
      });
    });

    it('guards a subscription, a deferred response and introspection', async () => {
      const refuse = { 'x-refuse': 'scoped guard' };
      expect(codeOf(await overSocket(gateway, 'subscription { tick }', refuse))).toBe('FORBIDDEN');
      const accept = 'multipart/mixed; deferSpec=20220824, application/json';
      for (const query of ['{ ... @defer { ping } }', '{ __schema { types { name } } }']) {
        expect((await gateway.post({ query }, { ...refuse, accept })).status).toBe(403);
      }
      expect(shop.subgraph.requests).toEqual([]);
    });

    it('guards a subscription over SSE, and a query sent by hash', async () => {
      const refuse = { 'x-refuse': 'guard' };
      const events = { ...refuse, accept: 'text/event-stream' };
      expect((await gateway.post({ query: 'subscription { tick }' }, events)).status).toBe(403);

      const sha256Hash = createHash('sha256').update(PING.query).digest('hex');
      const extensions = { persistedQuery: { version: 1, sha256Hash } };
      await gateway.post({ ...PING, extensions });
      expect((await gateway.post({ extensions })).body.data).toEqual(PONG.data);
      expect((await gateway.post({ extensions }, refuse)).status).toBe(403);
    });

    it('lets middleware refuse a POST and a WebSocket', async () => {
      const refuse = { 'x-refuse': 'middleware' };
      expect((await gateway.post(PING, refuse)).status).toBe(401);
      expect((await overSocket(gateway, PING.query, refuse)).handshakeError).toContain('401');
    });

    it('lets an interceptor respond by itself', async () => {
      expect((await gateway.post(PING, { 'x-cached': '1' })).body.data).toEqual({ ping: 'cached' });
      expect(shop.subgraph.requests).toEqual([]);
    });

    it("keeps an invalid document's status through an interceptor", async () => {
      const accept = 'application/graphql-response+json';
      const { status, body } = await gateway.post({ query: '{ nope }' }, { accept });
      expect([status, body.extensions.calls]).toEqual([400, 1]);
    });

    it('does not log an error that a filter has dealt with', async () => {
      const before = gateway.log();
      expect(codeOf(await gateway.query(PING.query, {}, { 'x-refuse': 'overdue' }))).toBe(
        'OVERDUE',
      );
      expect(gateway.log()).toBe(before);
    });

    it('masks an unexpected error, and logs it on one line with the request id', async () => {
      const { status, text } = await gateway.post(PING, {
        'x-refuse': 'crash',
        'x-request-id': 'r1',
      });
      expect(status).toBe(500);
      expect(text).not.toContain('hunter2');
      expect(gateway.log()).toContain('in request r1: Error: password\\nis hunter2');
      expect(gateway.log()).not.toContain('password\nis');
    });
  });

  it('warns once when an interceptor gives data in place of the access checks', async () => {
    const providers = [{ provide: APP_INTERCEPTOR, useClass: ScopedInterceptor }];
    await withApp({ providers, options: { claims: () => ({}) } }, async (gateway) => {
      const warnings = () => gateway.log().match(/without calling next\.handle/g) ?? [];
      await gateway.post(PING);
      expect(warnings()).toHaveLength(0);
      await gateway.post(PING, { 'x-cached': '1' });
      await gateway.post(PING, { 'x-cached': '1' });
      expect(warnings()).toHaveLength(1);
    });
  });

  it('runs a guard and a filter that were written for controllers', async () => {
    @Catch(ForbiddenException)
    class HttpFilter {
      catch(_error: unknown, host: ArgumentsHost) {
        host.switchToHttp().getResponse().status(418).send({ teapot: true });
      }
    }
    const canActivate = (host: ExecutionContext) => !!host.switchToHttp().getRequest().headers.key;
    const prepare = (app: any) =>
      app.useGlobalGuards({ canActivate }).useGlobalFilters(new HttpFilter());
    await withApp({ prepare }, async (gateway) => {
      expect((await gateway.post(PING, { key: '1' })).body).toEqual(PONG);
      expect(await gateway.post(PING)).toMatchObject({ status: 418, body: { teapot: true } });
      expect(codeOf(await overSocket(gateway, PING.query))).toBe('FORBIDDEN');
    });
  });

  it("asks the last filter that fits, and escapes a client's text in the log", async () => {
    @Catch(Overdue)
    class Rewording {
      constructor(private readonly message: string) {}
      catch = (_error: unknown, host: ArgumentsHost) =>
        of(new Error(`${this.message} ${host.getType()}`));
    }
    const canActivate = (host: ExecutionContext) => {
      const { variables } = contextOf(host).gatewayRequest.params;
      throw variables ? new Error(variables.name) : new Overdue();
    };
    const filters = [{ catch: () => undefined }, new Rewording('first'), new Rewording('last')];
    const prepare = (app: any) => app.useGlobalGuards({ canActivate }).useGlobalFilters(...filters);
    await withApp({ prepare }, async (gateway) => {
      expect((await gateway.query(PING.query)).errors[0].message).toBe('last graphql');
      await gateway.query(PING.query, { name: 'a\nforged' });
      expect(gateway.log().match(/.{3}forged/gs)).toEqual(['a\\nforged']);
    });
  });

  it('does not let a filter turn a request error into data', async () => {
    const prepare = (app: any) =>
      app.useGlobalGuards({ canActivate: () => false }).useGlobalFilters({ catch: () => PONG });
    await withApp({ prepare }, async (gateway) => {
      const { status, body } = await gateway.post(PING);
      expect([status, codeOf(body), body.data]).toEqual([403, 'FORBIDDEN', undefined]);
    });
  });

  it.each([
    ['/api/graphql', '/graphql', []],
    ['/graphql', '/api/graphql', ['graphql']],
  ])('serves %s under a global prefix, with middleware', async (path, other, exclude) => {
    const prepare = (app: any) => app.setGlobalPrefix('api', { exclude });
    await withApp({ prepare, path, imports: [MiddlewareModule] }, async (gateway) => {
      expect(await overSocket(gateway, PING.query)).toEqual(PONG);
      expect((await gateway.post(PING)).body).toEqual(PONG);
      expect((await gateway.post(PING, { 'x-refuse': 'middleware' })).status).toBe(401);
      expect((await fetch(`${gateway.origin}${other}?query={ping}`)).status).toBe(404);
      expect((await fetch(`${gateway.origin}/api/health/ready`)).status).toBe(200);
    });
  });

  it("keeps the app's own CORS on responses, streams and WebSockets", async () => {
    const origin = 'https://shop.example';
    const prepare = (app: any) => app.enableCors({ origin: [origin], credentials: true });
    await withApp({ prepare }, async (gateway) => {
      for (const accept of ['application/json', 'text/event-stream']) {
        const { headers } = await gateway.post(PING, { origin, accept });
        expect(headers.get('access-control-allow-origin')).toBe(origin);
      }
      const headers = { origin, 'access-control-request-method': 'POST' };
      const preflight = await fetch(gateway.url, { method: 'OPTIONS', headers });
      expect(preflight.headers.get('access-control-allow-origin')).toBe(origin);
      expect(await overSocket(gateway, PING.query, { origin, cookie: 'a=1' })).toEqual(PONG);
    });
  });
});
