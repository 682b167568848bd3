import { HttpException, Injectable, Logger } from '@nestjs/common';
import {
  internalFailure,
  isAboutDocument,
  isJsonObject,
  OperationLog,
  PluginHost,
  toRequestErrorOutcome,
  type GatewayRequest,
  type GatewayResult,
  type Outcome,
  type RequestErrorOutcome,
} from '../core/index.js';
import { intercept, OperationEnhancers, runFilter } from '../nest-internals/index.js';
import { OperationGuards, resolverArguments } from './guards/index.js';
import type { OperationCheck } from './operation-stages.js';

/** Runs the app's global guards, interceptors and exception filters for gateway operations. */
@Injectable()
export class GlobalEnhancers {
  /** Whether the app has guards or interceptors. If not, operations skip Nest's machinery. */
  inUse = false;
  hasFilters = false;
  private hasWarnedOfSkipping = false;

  constructor(
    private readonly enhancers: OperationEnhancers,
    private readonly guards: OperationGuards,
    private readonly log: OperationLog,
    private readonly plugins: PluginHost,
  ) {}

  start(): void {
    const { hasGuardsOrInterceptors, hasFilters } = this.enhancers.discover();
    this.inUse = hasGuardsOrInterceptors;
    this.hasFilters = hasFilters;
  }

  /** Guards, then interceptors around `perform`. They see its result, or nothing for a stream. */
  async around(
    request: GatewayRequest,
    perform: (check: OperationCheck) => Promise<Outcome>,
  ): Promise<Outcome> {
    let outcome: Outcome | undefined;
    let isPerformed = false;
    try {
      const { handler, field, check } = await this.guards.admit(request);
      const interceptors = await this.enhancers.interceptorsFor(request);
      const args = resolverArguments(request, field);
      const returned = await intercept(interceptors, handler, args, async () => {
        isPerformed = true;
        outcome = await perform(check);
        return 'result' in outcome ? outcome.result : undefined;
      });
      if (outcome && !('result' in outcome)) return outcome;
      if (!isResult(returned)) {
        throw new Error('An interceptor must give a GraphQL result, with "data" or "errors".');
      }
      if (!isPerformed && returned.data) this.warnOfSkippedChecks();
      return outcome?.kind === 'requestError' && !returned.data
        ? { ...outcome, result: returned }
        : { kind: 'result', result: returned };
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
    refuse: (error: unknown) => RequestErrorOutcome,
  ): Promise<RequestErrorOutcome> {
    if (isAboutDocument(error)) return refuse(error);
    const meantForClient = toRequestErrorOutcome(error) && refuse(error);
    const original = meantForClient ?? internalFailure(request.id);
    const given = await this.runFilters(request, error).catch((thrown: unknown) => {
      if (thrown === error || toRequestErrorOutcome(thrown)) return thrown;
      this.log.failure('An exception filter', thrown, request);
      return error;
    });
    return (
      (given === error ? undefined : reworded(original, given)) ?? meantForClient ?? refuse(error)
    );
  }

  private warnOfSkippedChecks(): void {
    if (this.hasWarnedOfSkipping || !(this.plugins.onRequest ?? this.plugins.onOperation)) return;
    this.hasWarnedOfSkipping = true;
    new Logger('Gateway').warn(
      "A global interceptor gave data without calling next.handle(), so no plugin ran and no token, role, profile or cost was checked. To cache responses, use the gateway's Cache settings instead.",
    );
  }

  private async runFilters(request: GatewayRequest, error: unknown): Promise<unknown> {
    return runFilter(await this.enhancers.filtersFor(request), error, request);
  }
}

function isResult(value: unknown): value is GatewayResult {
  return isJsonObject(value) && !(value instanceof Error) && ('data' in value || 'errors' in value);
}

/** A filter may give an error or a list of errors. Only an `HttpException` changes the status. */
function reworded(original: RequestErrorOutcome, given: unknown): RequestErrorOutcome | undefined {
  if (given instanceof Error) {
    const outcome = toRequestErrorOutcome(given);
    if (outcome && given instanceof HttpException) return outcome;
    const extensions = original.result.errors?.[0]?.extensions;
    const errors = outcome?.result.errors ?? [{ message: given.message, extensions }];
    return { ...original, result: { errors } };
  }
  const hasErrors = isResult(given) && Array.isArray(given.errors);
  return hasErrors ? { ...original, result: { errors: given.errors } } : undefined;
}
