import { Injectable } from '@nestjs/common';
import type { GraphQLFormattedError } from 'graphql';
import { SubgraphFailure, type SubgraphRequest } from '../../../../executor/src/index.js';
import { OperationPipeline, type GatewayRequest } from '../../pipeline/index.js';
import type { SubgraphCall } from '../../plugins/index.js';
import type { ServedGraph } from '../../schema/index.js';
import { noAddress, ownCopy, sendableHeaders, SubgraphClient } from '../../transport/index.js';
import { upstreamParams } from '../connection-params.js';
import { pullEvents } from './pull-events.js';
import type { SocketPool } from './socket-pool.js';
import { subscribeBySse } from './sse-upstream.js';
import type { Unsubscribe, UpstreamListener } from './upstream.js';

/** Opens streams of events from subgraphs, each by the means that it is reached by. */
@Injectable()
export class Upstreams {
  private sockets: Promise<SocketPool> | undefined;

  constructor(
    private readonly client: SubgraphClient,
    private readonly pipeline: OperationPipeline,
  ) {}

  /** Plugins see this as a subgraph call, whose reply is empty as the events come later. */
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
      const reply = await (plugins.aroundSubgraphCall?.(call, open) ?? open());
      if (stopped || unsubscribe) return;
      // A plugin has answered in the subgraph's place.
      void listener.next(ownCopy(reply, fetch), 0);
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
    error: unknown,
  ): readonly GraphQLFormattedError[] {
    if (!(error instanceof SubgraphFailure))
      return this.pipeline.refuse(request, error).result.errors ?? [];
    this.client.faults.report(subgraph, request.graph?.endpoints.get(subgraph), request.id, error);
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
      return (listener) => subscribeBySse(call, url, settings, listener);
    }

    const sockets = await (this.sockets ??= import('./socket-pool.js').then(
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
