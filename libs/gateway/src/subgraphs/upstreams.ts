import { Injectable } from '@nestjs/common';
import type { GraphQLFormattedError } from 'graphql';
import type { SubgraphFailure, SubgraphRequest } from '../../../executor/src/index.js';
import {
  Capacity,
  upstreamParams,
  type GatewayRequest,
  type ServedGraph,
  type SubgraphCall,
} from '../core/index.js';
import { ownCopy } from './app-responses.js';
import { noAddress } from './call-failure.js';
import { sendableHeaders } from './http/request-headers.js';
import { pullEvents } from './streams/pull-events.js';
import type { SocketPool } from './streams/socket-pool.js';
import { subscribeBySse } from './streams/sse-upstream.js';
import type { Unsubscribe, UpstreamListener } from './streams/upstream.js';
import { SubgraphClient } from './subgraph-client.js';

/** Over SSE each stream has a connection of its own. */
const SSE_CONNECTION_BYTES = 20 * 1024;

/** Opens streams of events from subgraphs, over WebSocket, SSE, a custom transport or in process. */
@Injectable()
export class Upstreams {
  private sockets: Promise<SocketPool> | undefined;

  constructor(
    private readonly client: SubgraphClient,
    private readonly capacity: Capacity,
  ) {}

  /** Plugins see this as a subgraph call, whose response is empty as the events come later. */
  subscribe(
    request: GatewayRequest,
    fetch: SubgraphRequest,
    listener: UpstreamListener,
  ): Unsubscribe {
    const { endpoints, plugins } = this.client;
    const graph = request.graph as ServedGraph;
    let unsubscribe: Unsubscribe | undefined;
    let stopped = false;

    const start = async (): Promise<void> => {
      const { headers } = endpoints.settingsOf(fetch.subgraph, graph.endpoints.get(fetch.subgraph));
      const call: SubgraphCall = { request, fetch, headers: headers.of(request) };
      const open = async (): Promise<unknown> => {
        const connect = await this.connector(graph, call);
        if (!stopped) unsubscribe ??= connect(listener);
        return { data: {} };
      };
      const response = await (plugins.aroundSubgraphCall?.(call, open) ?? open());
      if (stopped || unsubscribe) return;
      // A plugin has responded in the subgraph's place.
      void listener.next(ownCopy(response, fetch), 0);
      listener.complete();
    };
    start().catch((error: unknown) => stopped || listener.fail(error));

    return () => {
      stopped = true;
      unsubscribe?.();
    };
  }

  /** Logs why a stream failed, and gives what its client may be told. */
  explain(
    request: GatewayRequest,
    subgraph: string,
    error: SubgraphFailure,
  ): GraphQLFormattedError[] {
    this.client.failures.report(subgraph, request.graph?.endpoints.get(subgraph), request, error);
    return [{ message: error.message, extensions: { code: error.code } }];
  }

  private async connector(
    graph: ServedGraph,
    call: SubgraphCall,
  ): Promise<(listener: UpstreamListener) => Unsubscribe> {
    const { endpoints, local } = this.client;
    const { request, fetch } = call;
    const { subgraph } = fetch;
    if (graph.supergraph.subgraphs.get(subgraph)?.local) {
      return (listener) => pullEvents(() => local.subscribe(fetch, request.context), listener);
    }
    const replacement = endpoints.replacementFor(subgraph);
    const subscribeThrough = replacement?.subscribe?.bind(replacement);
    if (subscribeThrough) {
      return (listener) =>
        pullEvents(
          () => subscribeThrough(call),
          listener,
          (event) => ownCopy(event, fetch),
        );
    }

    const settings = endpoints.settingsOf(subgraph, graph.endpoints.get(subgraph));
    const url = settings.subscriptionUrl;
    if (url === undefined) throw noAddress(subgraph);
    if (settings.subscriptionProtocol === 'sse') {
      return (listener) => {
        const free = this.capacity.takeForStream(SSE_CONNECTION_BYTES);
        if (!free) throw this.capacity.refusal();
        const stop = subscribeBySse(call, url, settings, listener);
        return () => {
          free();
          stop();
        };
      };
    }

    const sockets = await (this.sockets ??= import('./streams/socket-pool.js').then(
      ({ SocketPool }) => new SocketPool(),
    ));
    const { subscriptions } = this.client.settings.current;
    const headers = Object.fromEntries(sendableHeaders(call.headers));
    const connectionParams = upstreamParams(request, headers, subscriptions);
    const { keepAlive } = subscriptions;
    const target = { subgraph, url, headers, connectionParams, settings, keepAlive };
    return (listener) => sockets.subscribe(target, fetch, listener);
  }
}
