import { Injectable } from '@nestjs/common';
import type { GraphQLSchema } from 'graphql';
import type { Overview } from '../../../console/src/index.js';
import { listNames } from '../../../graph/src/index.js';
import { Registry } from '../../../registry/src/index.js';
import { printPublicSchema } from '../../../supergraph/src/index.js';
import { AdminServer } from '../admin/index.js';
import { GatewaySettingsHost } from '../core/index.js';
import { LiveGraph } from '../schema/index.js';
import { Outages } from '../traffic/index.js';
import { getRoute, type Query } from './api-route.js';
import { joinsOf } from './joins.js';
import { typesOf } from './schema-view.js';
import { servedSupergraph, serviceNamed } from './served.js';
import { documentsOf, summaryOf } from './service-view.js';

/** What this gateway serves. All of it is in memory, so it is there while Redis is not. */
@Injectable()
export class GraphRoutes {
  constructor(
    admin: AdminServer,
    private readonly graph: LiveGraph,
    private readonly outages: Outages,
    private readonly registry: Registry,
    private readonly settings: GatewaySettingsHost,
  ) {
    admin.route(
      getRoute('overview', () => this.overview()),
      getRoute('documents', (query) => documentsOf(serviceNamed(graph, query.get('service')))),
      getRoute('types', (query) => typesOf(servedSupergraph(graph), this.schemaOf(query))),
      getRoute('sdl', (query) => printPublicSchema(this.schemaOf(query))),
    );
  }

  private overview(): Overview {
    const { current: settings, options } = this.settings;
    const { current, status } = this.graph;
    const supergraph = current?.supergraph;
    const { profiles, default: defaultProfile } = settings.visibility;
    return {
      federation: settings.federationName,
      graphId: current?.id,
      registry: (options.registry ?? settings.redis) ? this.registry.state.status : undefined,
      services: status.services.map((service) =>
        summaryOf(service, supergraph, this.outages.outageOf(service.name)),
      ),
      diagnostics: status.diagnostics,
      joins: supergraph ? joinsOf(supergraph) : [],
      names: listNames(this.graph.subgraphSet?.record).filter(({ state }) => state !== 'served'),
      visibility: supergraph?.usesVisibility
        ? { profiles: [...new Set([...supergraph.profiles, ...profiles])], defaultProfile }
        : undefined,
    };
  }

  /** No `profile` asks for every element, and an empty one for what a request without one sees. */
  private schemaOf(query: Query<'profile'>): GraphQLSchema {
    const supergraph = servedSupergraph(this.graph);
    const profile = query.get('profile');
    return profile === null ? supergraph.schema : supergraph.schemaFor(profile || undefined);
  }
}
