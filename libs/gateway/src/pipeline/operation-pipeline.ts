import { Injectable } from '@nestjs/common';
import { OperationError } from '../../../planner/src/index.js';
import {
  GatewayRequest,
  internalFailure,
  isAboutDocument,
  Observers,
  OperationLog,
  PluginHost,
  RequestError,
  RequestIds,
  toRequestErrorOutcome,
  type DeferredOutcome,
  type GatewayResult,
  type OperationParams,
  type Outcome,
  type RequestErrorOutcome,
  type RequestOrigin,
  type ResultPart,
  type SubscriptionOutcome,
} from '../core/index.js';
import { ContextSource } from './context-source.js';
import { GlobalEnhancers } from './global-enhancers.js';
import { OperationStages, type OperationCheck } from './operation-stages.js';
import { OperationsInFlight } from './operations-in-flight.js';

const SCHEMA_CHANGED = {
  message: 'The schema has changed, and this subscription is no longer valid.',
  extensions: { code: 'SCHEMA_CHANGED' },
};

/** The one path that every operation takes, however it arrived. */
@Injectable()
export class OperationPipeline {
  private readonly ids = new RequestIds();

  constructor(
    private readonly inFlight: OperationsInFlight,
    private readonly contexts: ContextSource,
    private readonly enhancers: GlobalEnhancers,
    private readonly stages: OperationStages,
    private readonly plugins: PluginHost,
    private readonly log: OperationLog,
    private readonly observers: Observers,
  ) {}

  createRequest(origin: RequestOrigin, params: OperationParams): GatewayRequest {
    return new GatewayRequest(this.ids.next(origin.headers), origin, params);
  }

  /** Never rejects: whatever goes wrong becomes a request error. */
  async run(request: GatewayRequest): Promise<Outcome> {
    let outcome: Outcome;
    request.observed = this.observers.beginOperation(request);
    try {
      this.inFlight.enter(request);
      this.stages.begin(request);
      const pendingContext = this.contexts.askApp(request);
      if (pendingContext) await pendingContext;
      outcome = await (this.enhancers.inUse
        ? this.enhancers.around(request, (check) => this.performOrRefuse(request, check))
        : this.stages.perform(request));
    } catch (error) {
      outcome = this.enhancers.hasFilters
        ? await this.enhancers.filter(request, error, (left) => this.refuse(request, left))
        : this.refuse(request, error);
    }

    if (outcome.kind === 'subscription') return this.handOver(request, outcome);
    if (outcome.kind === 'deferred') return this.presentParts(request, outcome);
    if (this.plugins.presents) await this.present(request, outcome.result);
    else request.observed?.noteResult(outcome.result);
    this.complete(request);
    return outcome;
  }

  /** Checks and plans an open subscription under the current schema and settings. Never rejects. */
  async recheck(request: GatewayRequest): Promise<SubscriptionOutcome | RequestErrorOutcome> {
    try {
      return await this.stages.recheck(request);
    } catch (error) {
      const refused = this.refuse(request, error);
      if (!(error instanceof OperationError)) return refused;
      return { ...refused, result: { errors: [SCHEMA_CHANGED, ...error.errors] } };
    }
  }

  /** Lets the plugins see and change a result. Never rejects. */
  async present<Result extends GatewayResult>(
    request: GatewayRequest,
    result: Result,
  ): Promise<Result> {
    try {
      if (this.plugins.presents) await this.plugins.present(request, result);
    } catch (error) {
      // The hook may have been there to mask something, so the result is not sent as it is.
      const { errors } = this.refuse(request, error).result;
      if (result.data) result.data = null;
      // A fragment's data goes with `incremental`, so one that ends here has failed.
      for (const fragment of (result as ResultPart).completed ?? []) fragment.errors = errors;
      Object.assign(result, { errors, extensions: undefined, incremental: undefined });
    }
    request.observed?.noteResult(result);
    return result;
  }

  /** Turns `error` into what the client gets. An unexpected error is logged, and its text withheld. */
  refuse(request: GatewayRequest, error: unknown): RequestErrorOutcome {
    if (error instanceof RequestError && error.headers) {
      request.responseHeaders = { ...request.responseHeaders, ...error.headers };
    }
    const outcome = toRequestErrorOutcome(error);
    if (!outcome || outcome.status === 500) this.log.failure('An operation', error, request);
    return outcome ?? internalFailure(request.id);
  }

  /** An invalid document's errors reach interceptors as a result, not as an exception, as in other servers. */
  private performOrRefuse(request: GatewayRequest, check: OperationCheck): Promise<Outcome> {
    return this.stages.perform(request, check).catch((error: unknown) => {
      if (isAboutDocument(error)) return this.refuse(request, error);
      throw error;
    });
  }

  /** An open subscription is not counted as in progress: it has a limit of its own. */
  private handOver(request: GatewayRequest, outcome: SubscriptionOutcome): Outcome {
    this.inFlight.leave(request);
    request.observed?.subscribe();
    request.onCancel(() => this.announceEnd(request));
    return outcome;
  }

  private presentParts(request: GatewayRequest, { parts }: DeferredOutcome): Outcome {
    request.onCancel(() => this.complete(request));
    return { kind: 'deferred', parts: this.eachPresented(request, parts) };
  }

  private async *eachPresented(
    request: GatewayRequest,
    parts: DeferredOutcome['parts'],
  ): DeferredOutcome['parts'] {
    try {
      for await (const part of parts) yield this.present(request, part);
    } finally {
      request.cancel();
    }
  }

  private complete(request: GatewayRequest): void {
    this.inFlight.leave(request);
    this.announceEnd(request);
  }

  private announceEnd(request: GatewayRequest): void {
    request.observed?.end();
    this.plugins.onComplete?.(request);
  }
}
