import { Injectable, type ExceptionFilter } from '@nestjs/common';
import {
  ApplicationConfig,
  ContextIdFactory,
  ExternalContextCreator,
  ModuleRef,
  type ContextId,
} from '@nestjs/core';
import { REQUEST_CONTEXT_ID } from '@nestjs/core/router/request/request-constants.js';

type ScopedEnhancer = ReturnType<ApplicationConfig['getGlobalRequestGuards']>[number];
type Enhanced = (...args: unknown[]) => Promise<unknown>;

/** What Nest needs to know of an operation. */
export interface NestRequest {
  readonly context: object;
  readonly origin: { readonly transport: string; readonly req: object; readonly res?: object };
}

/** What enhancers get from `getClass()` and `getHandler()`. */
class GatewayOperation {
  /** A resolver's four arguments, and the work to do. */
  handle(this: void, ...args: unknown[]): unknown {
    return (args[4] as () => unknown)();
  }
}

const AROUND = { guards: true, interceptors: true, filters: false };

/** Finds and runs the app's global enhancers the way @nestjs/graphql does for a resolver. */
@Injectable()
export class OperationEnhancers {
  private readonly operation = new GatewayOperation();
  private sharedHandler: Enhanced | undefined;
  private scoped: readonly ScopedEnhancer[] = [];

  constructor(
    private readonly config: ApplicationConfig,
    private readonly creator: ExternalContextCreator,
    private readonly moduleRef: ModuleRef,
  ) {}

  /** Call it once the app has registered its enhancers. */
  discover(): { hasGuardsOrInterceptors: boolean; hasFilters: boolean } {
    const { config } = this;
    const scoped = [config.getGlobalRequestGuards(), config.getGlobalRequestInterceptors()];
    const shared = [config.getGlobalGuards(), config.getGlobalInterceptors()];
    this.scoped = scoped.flat() as ScopedEnhancer[];
    return {
      hasGuardsOrInterceptors: scoped.flat().length + shared.flat().length > 0,
      hasFilters: config.getGlobalFilters().length + config.getGlobalRequestFilters().length > 0,
    };
  }

  /** Runs the guards, then the interceptors around `work`. */
  async around(request: NestRequest, work: () => Promise<unknown>): Promise<unknown> {
    const handler = await this.handlerFor(request);
    return handler(request.origin.req, {}, request.context, {}, work);
  }

  async filtersFor(request: NestRequest): Promise<ExceptionFilter[]> {
    const filters = [...this.config.getGlobalFilters()];
    for (const { token } of this.config.getGlobalRequestFilters()) {
      const contextId = this.contextIdOf(request);
      filters.push(
        await this.moduleRef.resolve<ExceptionFilter>(token, contextId, { strict: false }),
      );
    }
    return filters;
  }

  private async handlerFor(request: NestRequest): Promise<Enhanced> {
    if (this.scoped.length === 0) return (this.sharedHandler ??= this.createHandler());
    // Nest passes over a request-scoped guard that has no instance yet, letting the request in.
    const contextId = this.contextIdOf(request);
    for (const { token } of this.scoped) {
      await this.moduleRef.resolve(token, contextId, { strict: false });
    }
    return this.createHandler(contextId);
  }

  /** As in @nestjs/graphql, so that the gateway's own resolvers share the request's instances. */
  private contextIdOf({ context, origin }: NestRequest): ContextId {
    // A socket's operations all have the upgrade as their `req`, yet each is a request of its own.
    const requestKeys = origin.transport === 'websocket' ? [] : ['req'];
    const contextId = ContextIdFactory.getByRequest(context, requestKeys);
    if (!(REQUEST_CONTEXT_ID in context)) {
      Object.defineProperty(context, REQUEST_CONTEXT_ID, { value: contextId });
      const provided: unknown = contextId.getParent ? contextId.payload : context;
      this.moduleRef.registerRequestByContextId(provided, contextId);
    }
    return contextId;
  }

  private createHandler(contextId?: ContextId): Enhanced {
    const { operation } = this;
    return this.creator.create(
      operation,
      operation.handle,
      'handle',
      undefined,
      undefined,
      contextId,
      undefined,
      AROUND,
      'graphql',
    );
  }
}
