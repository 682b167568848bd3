import { Injectable } from '@nestjs/common';
import type { GraphQLSchema } from 'graphql';
import { PluginHost } from '../core/index.js';
import { HttpRoutes } from '../http/index.js';
import { GlobalEnhancers, OperationsInFlight } from '../pipeline/index.js';
import { LiveGraph } from '../schema/index.js';
import { LocalSubgraph, SubgraphEndpoints } from '../subgraphs/index.js';
import { SubscriptionServer } from '../subscriptions/index.js';

/** Starts and stops the parts of the gateway, in order. */
@Injectable()
export class GatewayEndpoint {
  constructor(
    private readonly enhancers: GlobalEnhancers,
    private readonly plugins: PluginHost,
    private readonly routes: HttpRoutes,
    private readonly liveGraph: LiveGraph,
    private readonly inFlight: OperationsInFlight,
    private readonly subscriptions: SubscriptionServer,
    private readonly endpoints: SubgraphEndpoints,
    private readonly local: LocalSubgraph,
  ) {}

  async start(path: string, localSchema: GraphQLSchema | undefined): Promise<void> {
    this.enhancers.start();
    this.plugins.start();
    this.liveGraph.events$.subscribe((event) => {
      if (event.type !== 'swap' || event.graph.id === event.previous?.id) return;
      void this.plugins.announceSchema(event.graph.supergraph.schema);
    });
    this.routes.mount(path);
    await this.liveGraph.start(this.endpoints, this.local.adopt(localSchema));
  }

  /** Sockets close after the drain, as queries and mutations travel on them too. */
  async stop(): Promise<void> {
    await this.inFlight.drain();
    await this.subscriptions.close();
    await this.liveGraph.stop();
  }
}
