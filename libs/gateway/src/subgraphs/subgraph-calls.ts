import {
  encodeRequest,
  SubgraphFailure,
  type SubgraphRequest,
  type Transport,
} from '../../../executor/src/index.js';
import type {
  GatewayRequest,
  GatewaySettingsHost,
  Observers,
  PluginHost,
  ServedGraph,
  SubgraphCall,
} from '../core/index.js';
import { ownCopy, sendThrough } from './app-responses.js';
import { postThroughCache } from './cache/cached-request.js';
import type { OperationCache, Sender } from './cache/operation-cache.js';
import type { ResultCache } from './cache/result-cache.js';
import { callFailure, noAddress } from './call-failure.js';
import type { Deduplicator } from './deduplication/deduplicator.js';
import type { FailureLog } from './failure-log.js';
import type { PassBackRule } from './http/header-rules.js';
import { multipartBody } from './http/multipart-body.js';
import { toHeaderLines, type HeaderLines } from './http/request-headers.js';
import {
  ResponseHeaderCollector,
  type CollectedHeaders,
} from './http/response-header-collector.js';
import {
  jsonBody,
  type Cancellable,
  type PostObserver,
  type RequestBody,
  type SubgraphEndpoint,
} from './http/subgraph-endpoint.js';
import type { LocalSubgraph } from './local/local-subgraph.js';
import type { SubgraphEndpoints } from './subgraph-endpoints.js';

/** What the calls of all operations share. */
export interface CallServices {
  readonly settings: GatewaySettingsHost;
  readonly endpoints: SubgraphEndpoints;
  readonly local: LocalSubgraph;
  readonly plugins: PluginHost;
  readonly observers: Observers;
  readonly failures: FailureLog;
  readonly cache: ResultCache;
  readonly deduplicator: Deduplicator;
  readonly passesBack: PassBackRule | undefined;
}

/** One operation's calls to subgraphs. */
export class SubgraphCalls implements Transport, Sender {
  private readonly exchanges: Cancellable[] = [];
  /** Undefined for a subscription, which has sent its headers before it makes any call. */
  readonly headerCollector: ResponseHeaderCollector | undefined;
  private readonly cache: OperationCache | undefined;

  constructor(
    private readonly services: CallServices,
    private readonly graph: ServedGraph,
    private readonly request: GatewayRequest,
  ) {
    const isSubscription = request.operation?.type === 'subscription';
    this.headerCollector = isSubscription
      ? undefined
      : new ResponseHeaderCollector(services.passesBack);
    this.cache = services.cache.open(graph, request, this);
  }

  get takesRequestsApart(): boolean {
    return this.cache !== undefined;
  }

  async send(fetch: SubgraphRequest): Promise<unknown> {
    const { subgraph } = fetch;
    const { endpoints, plugins } = this.services;
    const url = this.graph.endpoints.get(subgraph);
    this.headerCollector?.expectResponse();
    try {
      if (this.request.cancelled) throw callFailure('REQUEST_CANCELLED', subgraph);
      if (url === undefined || plugins.aroundSubgraphCall || endpoints.replacementFor(subgraph)) {
        return await this.sendAsCall(fetch, url);
      }
      const endpoint = endpoints.get(subgraph, url);
      return await this.post(endpoint, fetch, endpoint.settings.headers.linesOf(this.request));
    } catch (error) {
      this.logFailure(subgraph, error);
      throw error;
    } finally {
      // A mutation that failed may have written too.
      if (fetch.operationType === 'mutation') this.services.deduplicator.noteWrite();
    }
  }

  maxRequestBytes(subgraph: string): number {
    if (this.graph.supergraph.subgraphs.get(subgraph)?.local) return Infinity;
    const { remoteSchemas, subgraphCalls } = this.services.settings.current;
    const own = Object.hasOwn(remoteSchemas, subgraph) ? remoteSchemas[subgraph] : undefined;
    return own?.maxRequestBytes ?? subgraphCalls.maxRequestBytes;
  }

  /** Logs an error that the executor masked. A `SubgraphFailure` has been logged by `send`. */
  reportFailure(subgraph: string, cause: unknown): void {
    if (cause instanceof SubgraphFailure) return;
    const failure = new SubgraphFailure('SUBGRAPH_FAULT', 'The call failed.', { cause });
    this.logFailure(subgraph, failure);
  }

  logFailure(subgraph: string, error: unknown): void {
    if (!(error instanceof SubgraphFailure)) return;
    const url = this.graph.endpoints.get(subgraph);
    this.services.failures.report(subgraph, url, this.request, error);
  }

  /** Aborts the calls under way. */
  cancel(): void {
    for (const exchange of this.exchanges) exchange.cancel();
  }

  /** The headers that the client gets from the subgraphs' responses. Only a query without errors is `cacheable`. */
  responseHeaders(cacheable: boolean): CollectedHeaders | undefined {
    return this.headerCollector?.forClient(this.request, cacheable);
  }

  onSent(exchange: Cancellable): void {
    // Not kept for a subscription, whose list would grow with every event. Its calls end at their timeout.
    if (this.headerCollector) this.exchanges.push(exchange);
  }

  onResponse(headers: readonly Buffer[]): void {
    this.headerCollector?.add(headers);
  }

  /** The slower path, which builds a `SubgraphCall` for plugins, a custom transport or local resolvers. */
  private async sendAsCall(fetch: SubgraphRequest, url: string | undefined): Promise<unknown> {
    const { endpoints, plugins } = this.services;
    const headers = endpoints.settingsOf(fetch.subgraph, url).headers.of(this.request);
    const call: SubgraphCall = { request: this.request, fetch, headers };
    if (!plugins.aroundSubgraphCall) return this.deliver(call, url);
    let delivered: unknown;
    const response = await plugins.aroundSubgraphCall(
      call,
      async () => (delivered = await this.deliver(call, url)),
    );
    return response === delivered ? response : ownCopy(response, fetch);
  }

  private deliver(call: SubgraphCall, url: string | undefined): Promise<unknown> {
    const { endpoints, local } = this.services;
    const { request, fetch } = call;
    const { subgraph } = fetch;
    if (request.cancelled) throw callFailure('REQUEST_CANCELLED', subgraph);
    if (this.graph.supergraph.subgraphs.get(subgraph)?.local) {
      return this.observe(subgraph, local.send(fetch, request.context));
    }
    const replacement = endpoints.replacementFor(subgraph);
    if (replacement) {
      const { timeout } = endpoints.settingsOf(subgraph, url);
      const bulkhead = endpoints.bulkheadOf(subgraph);
      return this.observe(subgraph, sendThrough(replacement, call, timeout, bulkhead));
    }
    if (url === undefined) return this.observe(subgraph, Promise.reject(noAddress(subgraph)));
    return this.post(endpoints.get(subgraph, url), fetch, toHeaderLines(call.headers));
  }

  /** For a call that no endpoint makes. */
  private observe(subgraph: string, response: Promise<unknown>): Promise<unknown> {
    return this.services.observers.beginCall(subgraph, this.request)?.follow(response) ?? response;
  }

  private post(
    endpoint: SubgraphEndpoint,
    fetch: SubgraphRequest,
    headers: HeaderLines,
  ): Promise<unknown> {
    const form = this.services.settings.current.uploads.enabled ? multipartBody(fetch) : undefined;
    return this.cache && !form
      ? postThroughCache(this.cache, endpoint, fetch, headers)
      : this.postUncached(endpoint, fetch, headers, this, form);
  }

  postUncached(
    endpoint: SubgraphEndpoint,
    fetch: SubgraphRequest,
    headers: HeaderLines,
    observer: PostObserver,
    body: RequestBody = jsonBody(encodeRequest(fetch)),
  ): Promise<unknown> {
    const { exactNumbers, operationType } = fetch;
    const repeatable = operationType === 'query';
    const options = { headers, body, exactNumbers, repeatable, request: this.request };
    return this.mayShareCalls()
      ? this.services.deduplicator.post(endpoint, options, observer)
      : endpoint.post(options, observer);
  }

  /** The calls that complete a mutation's result or an event must see the change that it tells of. */
  mayShareCalls(): boolean {
    const { deduplicate } = this.services.settings.current.subgraphCalls;
    return deduplicate && this.request.operation?.type === 'query' && !this.cache?.needsOwnCalls;
  }
}
