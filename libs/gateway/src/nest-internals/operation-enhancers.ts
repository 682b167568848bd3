import {
  Injectable,
  type CanActivate,
  type ExceptionFilter,
  type NestInterceptor,
} from '@nestjs/common';
import { ApplicationConfig, ContextIdFactory, ModuleRef, type ContextId } from '@nestjs/core';
import { REQUEST_CONTEXT_ID } from '@nestjs/core/router/request/request-constants.js';

type ScopedEnhancer = Pick<
  ReturnType<ApplicationConfig['getGlobalRequestGuards']>[number],
  'token'
>;

/** What Nest needs to know of an operation. */
export interface NestRequest {
  readonly context: object;
  readonly origin: { readonly transport: string; readonly req: object; readonly res?: object };
}

/** Finds the app's global enhancers, in the order in which Nest runs them. */
@Injectable()
export class OperationEnhancers {
  constructor(
    private readonly config: ApplicationConfig,
    private readonly moduleRef: ModuleRef,
  ) {}

  /** Call it once the app has registered its enhancers. */
  discover(): { hasGuardsOrInterceptors: boolean; hasFilters: boolean } {
    const { config } = this;
    const scoped = [config.getGlobalRequestGuards(), config.getGlobalRequestInterceptors()];
    const shared = [config.getGlobalGuards(), config.getGlobalInterceptors()];
    return {
      hasGuardsOrInterceptors: scoped.flat().length + shared.flat().length > 0,
      hasFilters: config.getGlobalFilters().length + config.getGlobalRequestFilters().length > 0,
    };
  }

  guardsFor(request: NestRequest): Promise<CanActivate[]> {
    const { config } = this;
    return this.instances(config.getGlobalGuards(), config.getGlobalRequestGuards(), request);
  }

  interceptorsFor(request: NestRequest): Promise<NestInterceptor[]> {
    const { config } = this;
    return this.instances(
      config.getGlobalInterceptors(),
      config.getGlobalRequestInterceptors(),
      request,
    );
  }

  filtersFor(request: NestRequest): Promise<ExceptionFilter[]> {
    const { config } = this;
    return this.instances(config.getGlobalFilters(), config.getGlobalRequestFilters(), request);
  }

  private async instances<Enhancer>(
    shared: readonly Enhancer[],
    scoped: readonly ScopedEnhancer[],
    request: NestRequest,
  ): Promise<Enhancer[]> {
    const instances = [...shared];
    for (const { token } of scoped) {
      const contextId = this.contextIdOf(request);
      instances.push(await this.moduleRef.resolve<Enhancer>(token, contextId, { strict: false }));
    }
    return instances;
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
}
