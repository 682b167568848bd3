import { HttpException, Injectable, type ExceptionFilter } from '@nestjs/common';
import {
  ApplicationConfig,
  ContextIdFactory,
  ExternalContextCreator,
  ModuleRef,
  type ContextId,
} from '@nestjs/core';
import { REQUEST_CONTEXT_ID } from '@nestjs/core/router/request/request-constants.js';
import type { GatewayRequest } from '../pipeline/gateway-request.js';
import { OperationLog } from '../pipeline/operation-log.js';
import { isJsonObject } from '../pipeline/operation-params.js';
import type { GatewayResult, Outcome, RefusedOutcome } from '../pipeline/outcome.js';
import { internalFailure, isAboutDocument, toRefusedOutcome } from '../pipeline/refused-outcome.js';
import { runFilter } from './run-filter.js';

type ScopedEnhancer = ReturnType<ApplicationConfig['getGlobalRequestGuards']>[number];
type Enhanced = (...args: unknown[]) => Promise<unknown>;

/** What enhancers get from `getClass()` and `getHandler()`. */
class GatewayOperation {
  /** A resolver's four arguments, and the work to do. */
  handle(this: void, ...args: unknown[]): unknown {
    return (args[4] as () => unknown)();
  }
}

const AROUND = { guards: true, interceptors: true, filters: false };

/** Runs the app's global guards, interceptors and exception filters for gateway operations. */
@Injectable()
export class GlobalEnhancers {
  /** Whether the app has guards or interceptors. If not, operations skip Nest's machinery. */
  inUse = false;
  hasFilters = false;

  private readonly operation = new GatewayOperation();
  private sharedHandler: Enhanced | undefined;
  private scoped: readonly ScopedEnhancer[] = [];

  constructor(
    private readonly config: ApplicationConfig,
    private readonly creator: ExternalContextCreator,
    private readonly moduleRef: ModuleRef,
    private readonly log: OperationLog,
  ) {}

  start(): void {
    const { config } = this;
    const scoped = [config.getGlobalRequestGuards(), config.getGlobalRequestInterceptors()];
    const shared = [config.getGlobalGuards(), config.getGlobalInterceptors()];
    this.scoped = scoped.flat() as ScopedEnhancer[];
    this.hasFilters =
      config.getGlobalFilters().length + config.getGlobalRequestFilters().length > 0;
    this.inUse = scoped.flat().length + shared.flat().length > 0;
  }

  /** Guards, then interceptors around `perform`. They see its result, or nothing for a stream. */
  async around(request: GatewayRequest, perform: () => Promise<Outcome>): Promise<Outcome> {
    let outcome: Outcome | undefined;
    const work = async (): Promise<GatewayResult | undefined> => {
      outcome = await perform();
      return 'result' in outcome ? outcome.result : undefined;
    };
    try {
      const handler = await this.handlerFor(request);
      const returned = await handler(request.origin.req, {}, request.context, {}, work);
      if (outcome && !('result' in outcome)) return outcome;
      if (!isResult(returned)) {
        throw new Error('An interceptor must give a GraphQL result, with "data" or "errors".');
      }
      return outcome?.kind === 'refused' && !returned.data
        ? { ...outcome, result: returned }
        : { kind: 'answered', result: returned };
    } catch (error) {
      // An interceptor that gives up, as on a timeout, leaves calls that nobody waits for.
      request.cancel();
      throw error;
    }
  }

  /** Lets the filters reword `error`. Whatever they do, the operation stays refused. */
  async filter(
    request: GatewayRequest,
    error: unknown,
    refuse: (error: unknown) => RefusedOutcome,
  ): Promise<RefusedOutcome> {
    if (isAboutDocument(error)) return refuse(error);
    const meantForClient = toRefusedOutcome(error) && refuse(error);
    const original = meantForClient ?? internalFailure(request.id);
    const given = await this.runFilters(request, error).catch((thrown: unknown) => {
      if (thrown === error || toRefusedOutcome(thrown)) return thrown;
      this.log.failure('An exception filter', thrown, request);
      return error;
    });
    return (
      (given === error ? undefined : reworded(original, given)) ?? meantForClient ?? refuse(error)
    );
  }

  private async runFilters(request: GatewayRequest, error: unknown): Promise<unknown> {
    const filters = [...this.config.getGlobalFilters()];
    for (const { token } of this.config.getGlobalRequestFilters()) {
      const contextId = this.contextIdOf(request);
      filters.push(
        await this.moduleRef.resolve<ExceptionFilter>(token, contextId, { strict: false }),
      );
    }
    return runFilter(filters, error, request);
  }

  private async handlerFor(request: GatewayRequest): Promise<Enhanced> {
    if (this.scoped.length === 0) return (this.sharedHandler ??= this.createHandler());
    // Nest passes over a request-scoped guard that has no instance yet, letting the request in.
    const contextId = this.contextIdOf(request);
    for (const { token } of this.scoped) {
      await this.moduleRef.resolve(token, contextId, { strict: false });
    }
    return this.createHandler(contextId);
  }

  /** As in @nestjs/graphql, so that the gateway's own resolvers share the request's instances. */
  private contextIdOf({ context, origin }: GatewayRequest): ContextId {
    // A socket's operations all have the upgrade as their `req`, yet each is a request of its own.
    const holders = origin.transport === 'websocket' ? [] : ['req'];
    const contextId = ContextIdFactory.getByRequest(context, holders);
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

function isResult(value: unknown): value is GatewayResult {
  return isJsonObject(value) && !(value instanceof Error) && ('data' in value || 'errors' in value);
}

/** A filter may give an error or a list of errors. Only an `HttpException` changes the status. */
function reworded(original: RefusedOutcome, given: unknown): RefusedOutcome | undefined {
  if (given instanceof Error) {
    const outcome = toRefusedOutcome(given);
    if (outcome && given instanceof HttpException) return outcome;
    const extensions = original.result.errors?.[0]?.extensions;
    const errors = outcome?.result.errors ?? [{ message: given.message, extensions }];
    return { ...original, result: { errors } };
  }
  const hasErrors = isResult(given) && Array.isArray(given.errors);
  return hasErrors ? { ...original, result: { errors: given.errors } } : undefined;
}
