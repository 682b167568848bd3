import { Injectable } from '@nestjs/common';
import { execute, executeDeferred, type ExecutionContext } from '../../../executor/src/index.js';
import type { Plan, PreparedOperation, Variables } from '../../../planner/src/index.js';
import {
  badRequest,
  CallerHistory,
  Capacity,
  forgetCaller,
  GatewaySettingsHost,
  PluginHost,
  RequestError,
  type GatewayRequest,
  type Outcome,
  type RequestOrigin,
  type ServedGraph,
  type SubscriptionOutcome,
} from '../core/index.js';
import { LiveGraph } from '../schema/index.js';
import { ResponseExtensions, SubgraphClient, type SubgraphCalls } from '../subgraphs/index.js';
import { ContextSource } from './context-source.js';
import { OperationsInFlight } from './operations-in-flight.js';
import type { OperationPreview } from './operation-previews.js';
import { PersistedQueries } from './persisted-queries.js';
import { collectResponseHeaders, deferWithHeaders } from './response-headers.js';

type OperationContext = ExecutionContext & { transport: SubgraphCalls };

/** Sees the operation that is about to run, and throws to refuse it. */
export type OperationCheck = (preview: OperationPreview) => Promise<void> | undefined;

/** Parses, plans and executes an operation that has passed the guards. Throws to refuse it. */
@Injectable()
export class OperationStages {
  constructor(
    private readonly settings: GatewaySettingsHost,
    private readonly liveGraph: LiveGraph,
    private readonly plugins: PluginHost,
    private readonly persisted: PersistedQueries,
    private readonly subgraphs: SubgraphClient,
    private readonly contexts: ContextSource,
    private readonly capacity: Capacity,
    private readonly inFlight: OperationsInFlight,
  ) {}

  /** The first stage, before the `context` option and Nest's guards. */
  begin(request: GatewayRequest): void {
    this.contexts.addHeaders(request);
    if (!takesEvents(request.origin)) return;
    request.callerHistory = new CallerHistory(this.settings.current);
    request.callerHistory.record('headers', request);
  }

  async perform(request: GatewayRequest, check?: OperationCheck): Promise<Outcome> {
    request.observed?.admit();
    request.callerHistory?.record('guards', request);
    const { onRequest, onOperation, onPlan } = this.plugins;
    const graph = (request.graph = this.servedGraph());
    if (onRequest) await onRequest(request);

    const newQuery = this.persisted.appliesTo(request.params)
      ? await this.persisted.resolve(request.params)
      : undefined;
    const operation = this.prepare(request, graph);
    if (newQuery) await this.persisted.keep(newQuery);
    this.checkTransport(request, operation);
    const variables = this.coerceVariables(request, operation);
    if (check) await check({ graph, operation, variables });
    if (onOperation) await onOperation(request, operation);

    const plan = this.plan(request, operation, variables);
    const pendingHooks = onPlan?.(request, plan);
    if (pendingHooks) await pendingHooks;

    const context = this.openContext(request, graph, variables);
    if (operation.type === 'subscription') {
      this.inFlight.admitSubscription(request);
      return this.subscription(request, plan, context);
    }
    const extensions = ResponseExtensions.under(this.settings.current.responseExtensions);
    const watched = extensions?.watch(context) ?? context;
    if (plan.deferred) {
      const parts = deferWithHeaders(
        request,
        context.transport,
        executeDeferred(plan, watched, request.origin.deferFormat),
      );
      return {
        kind: 'deferred',
        parts: this.inFlight.fittingParts(request, extensions?.moveToEach(parts) ?? parts),
      };
    }
    const result = this.inFlight.fitting(request, await execute(plan, watched));
    extensions?.moveTo(result);
    collectResponseHeaders(
      request,
      context.transport,
      operation.type === 'query' && !result.errors,
    );
    return { kind: 'result', result };
  }

  /**
   * Takes an open subscription through the stages again. They run on a copy of the request, since
   * events that are being completed must never see a caller who is half checked.
   */
  async recheck(request: GatewayRequest): Promise<SubscriptionOutcome> {
    const history = request.callerHistory as CallerHistory;
    const settings = this.settings.current;
    const graph = this.liveGraph.current ?? request.graph ?? this.servedGraph();
    history.record('later hooks', request);

    const copy = Object.assign(request.copy(), { graph });
    forgetCaller(copy);
    this.contexts.addHeaders(copy);
    history.replay('guards', copy);
    await this.plugins.repeatOnRequest(copy, history);
    if (
      settings.persistedQueries.mode === 'only' &&
      history.settings.persistedQueries.mode !== 'only'
    ) {
      await this.persisted.resolve(copy.params);
    }
    const operation = this.prepare(copy, graph);
    this.checkTransport(copy, operation);
    const variables = this.coerceVariables(copy, operation);
    await this.plugins.repeatOnOperation(copy, operation, history);
    history.replay('later hooks', copy);
    const plan = this.plan(copy, operation, variables);
    await this.plugins.repeatOnPlan(copy, plan);

    history.commit(copy, request);
    history.settings = settings;
    Object.assign(request, { graph, operation, variables, plan });
    return this.subscription(request, plan, this.openContext(request, graph, variables));
  }

  private subscription(
    { graph, callerHistory }: GatewayRequest,
    plan: Plan,
    context: ExecutionContext,
  ): SubscriptionOutcome {
    const settings = callerHistory?.settings;
    const isCurrent = (): boolean =>
      settings === this.settings.current && graph === (this.liveGraph.current ?? graph);
    return { kind: 'subscription', plan, context, isCurrent };
  }

  private servedGraph(): ServedGraph {
    const graph = this.liveGraph.current;
    if (graph) return graph;
    const message =
      'The gateway has no schema yet. Try again once /health/ready responds with 200.';
    throw new RequestError(503, 'NOT_READY', message, { 'retry-after': '1' });
  }

  private prepare(request: GatewayRequest, { planner }: ServedGraph): PreparedOperation {
    const { query, operationName } = request.params;
    if (query === undefined) throw badRequest('The request has no "query".');
    const { misses } = planner.stats;
    request.operation = planner.prepare({ query, operationName, profile: request.profile });
    // The cache may evict a new document while its operation still holds it.
    if (planner.stats.misses > misses) request.memory?.add(documentBytes(query));
    return request.operation;
  }

  private checkTransport({ origin }: GatewayRequest, { type }: PreparedOperation): void {
    if (type === 'mutation' && origin.readOnly) {
      const message = 'A mutation cannot be sent with GET. Use POST.';
      throw new RequestError(405, 'METHOD_NOT_ALLOWED', message, { allow: 'POST' });
    }
    if (type !== 'subscription') return;
    if (!this.settings.current.subscriptions.enabled) {
      throw badRequest('Subscriptions are switched off (Subscriptions.Enabled).');
    }
    if (!takesEvents(origin)) {
      throw badRequest(
        'A subscription needs a WebSocket, "Accept: text/event-stream" or "Accept: multipart/mixed;subscriptionSpec=1.0".',
      );
    }
  }

  private coerceVariables(request: GatewayRequest, operation: PreparedOperation): Variables {
    return (request.variables = operation.coerceVariables(request.params.variables));
  }

  private plan(request: GatewayRequest, operation: PreparedOperation, variables: Variables): Plan {
    const { access, overrideLabels, origin } = request;
    const options = { access, overrideLabels, defer: origin.acceptsDefer };
    return (request.plan = operation.plan(variables, options));
  }

  private openContext(
    request: GatewayRequest,
    graph: ServedGraph,
    variables: Variables,
  ): OperationContext {
    const transport = this.subgraphs.open(graph, request);
    // Not for a subscription: it is planned again at each reload, and each listener would keep an old graph in memory.
    if (request.operation?.type !== 'subscription') request.onCancel(() => transport.cancel());
    const { maxSubgraphCalls } = this.settings.current.limits;
    return {
      variables,
      transport,
      contextData: request.contextData,
      requiredContextData: this.contexts.required,
      maxSubgraphCalls,
      maxResponseItems: this.capacity.maxResponseItems,
      onMaskedError: (subgraph, cause) => transport.reportFailure(subgraph, cause),
    };
  }
}

/** Its syntax tree and plan. A very long document is mostly literals, as its tokens are limited. */
function documentBytes(query: string): number {
  return Math.min(query.length, 100_000) * 50;
}

function takesEvents({ transport, acceptsEvents }: RequestOrigin): boolean {
  return transport !== 'http' || acceptsEvents === true;
}
