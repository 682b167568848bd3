import {
  encodeRequest,
  SubgraphFailure,
  type SubgraphRequest,
  type Transport,
} from '../../../executor/src/index.js';
import type { LocalSubgraph } from '../local/index.js';
import type { GatewayRequest } from '../pipeline/index.js';
import type { PluginHost, SubgraphCall } from '../plugins/index.js';
import type { ServedGraph } from '../schema/index.js';
import type { GatewaySettingsHost } from '../settings/index.js';
import { multipartBody } from '../uploads/multipart-body.js';
import { callFailure, noAddress } from './call-failure.js';
import type { FaultLog } from './fault-log.js';
import { ownCopy, sendThrough } from './foreign-replies.js';
import type { PassBackRule } from './header-rules.js';
import type { HttpExchange } from './http-exchange.js';
import { ReplyHeaders, type ResponseHeaders } from './reply-headers.js';
import { toHeaderLines, type HeaderLines } from './request-headers.js';
import { jsonBody, type PostObserver, type SubgraphEndpoint } from './subgraph-endpoint.js';
import type { SubgraphEndpoints } from './subgraph-endpoints.js';

/** What the calls of all operations share. */
export interface CallServices {
  readonly settings: GatewaySettingsHost;
  readonly endpoints: SubgraphEndpoints;
  readonly local: LocalSubgraph;
  readonly plugins: PluginHost;
  readonly faults: FaultLog;
  readonly passesBack: PassBackRule | undefined;
}

/** One operation's calls to subgraphs. */
export class SubgraphCalls implements Transport, PostObserver {
  private readonly exchanges: HttpExchange[] = [];
  /** Undefined for a subscription, which has sent its headers before it makes any call. */
  private readonly replyHeaders: ReplyHeaders | undefined;

  constructor(
    private readonly services: CallServices,
    private readonly graph: ServedGraph,
    private readonly request: GatewayRequest,
  ) {
    const isSubscription = request.operation?.type === 'subscription';
    this.replyHeaders = isSubscription ? undefined : new ReplyHeaders(services.passesBack);
  }

  async send(fetch: SubgraphRequest): Promise<unknown> {
    const { subgraph } = fetch;
    const { endpoints, plugins, faults } = this.services;
    const url = this.graph.endpoints.get(subgraph);
    this.replyHeaders?.expectReply();
    try {
      if (this.request.cancelled) throw callFailure('REQUEST_CANCELLED', subgraph);
      if (url === undefined || plugins.aroundSubgraphCall || endpoints.replacementFor(subgraph)) {
        return await this.sendAsCall(fetch, url);
      }
      const endpoint = endpoints.get(subgraph, url);
      return await this.post(endpoint, fetch, endpoint.settings.headers.linesOf(this.request));
    } catch (error) {
      if (error instanceof SubgraphFailure) faults.report(subgraph, url, this.request.id, error);
      throw error;
    }
  }

  /** Logs what the executor kept from the client. A `SubgraphFailure` has been logged by `send`. */
  reportFault(subgraph: string, cause: unknown): void {
    if (cause instanceof SubgraphFailure) return;
    const failure = new SubgraphFailure('SUBGRAPH_FAULT', 'The call failed.', { cause });
    this.services.faults.report(
      subgraph,
      this.graph.endpoints.get(subgraph),
      this.request.id,
      failure,
    );
  }

  /** Aborts the calls under way. */
  cancel(): void {
    for (const exchange of this.exchanges) exchange.cancel();
  }

  /** What the replies leave for the client. Only a query without errors is `cacheable`. */
  responseHeaders(cacheable: boolean): ResponseHeaders | undefined {
    return this.replyHeaders?.forClient(this.request, cacheable);
  }

  onSent(exchange: HttpExchange): void {
    // A subscription would collect these without end; its calls run out by themselves.
    if (this.replyHeaders) this.exchanges.push(exchange);
  }

  onReply(headers: readonly Buffer[]): void {
    this.replyHeaders?.add(headers);
  }

  /** The longer way, for calls that the application's own code gets to see. */
  private async sendAsCall(fetch: SubgraphRequest, url: string | undefined): Promise<unknown> {
    const { endpoints, plugins } = this.services;
    const headers = endpoints.settingsOf(fetch.subgraph, url).headers.of(this.request);
    const call: SubgraphCall = { request: this.request, fetch, headers };
    if (!plugins.aroundSubgraphCall) return this.deliver(call, url);
    let delivered: unknown;
    const reply = await plugins.aroundSubgraphCall(
      call,
      async () => (delivered = await this.deliver(call, url)),
    );
    return reply === delivered ? reply : ownCopy(reply, fetch);
  }

  private deliver(call: SubgraphCall, url: string | undefined): Promise<unknown> {
    const { endpoints, local } = this.services;
    const { request, fetch } = call;
    const { subgraph } = fetch;
    if (request.cancelled) throw callFailure('REQUEST_CANCELLED', subgraph);
    if (this.graph.supergraph.subgraphs.get(subgraph)?.local) {
      return local.send(fetch, request.context);
    }
    const replacement = endpoints.replacementFor(subgraph);
    if (replacement)
      return sendThrough(replacement, call, endpoints.settingsOf(subgraph, url).timeout);
    if (url === undefined) throw noAddress(subgraph);
    return this.post(endpoints.get(subgraph, url), fetch, toHeaderLines(call.headers));
  }

  private post(
    endpoint: SubgraphEndpoint,
    fetch: SubgraphRequest,
    headers: HeaderLines,
  ): Promise<unknown> {
    const { exactNumbers, operationType } = fetch;
    const form = this.services.settings.current.uploads.enabled ? multipartBody(fetch) : undefined;
    const body = form ?? jsonBody(encodeRequest(fetch));
    return endpoint.post(
      { headers, body, exactNumbers, repeatable: operationType === 'query' },
      this,
    );
  }
}
