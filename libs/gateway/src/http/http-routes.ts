import type { Server } from 'node:http';
import { Injectable } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { Capacity, GatewaySettingsHost } from '../core/index.js';
import { withGlobalPrefix } from '../nest-internals/index.js';
import { ClientConnections } from './client-connections.js';
import type { Handler, Routes } from './exchange.js';
import { GraphqlHandler } from './graphql-handler.js';
import { Health } from './health.js';
import { mountOnExpress } from './platforms/express.js';
import { mountOnFastify } from './platforms/fastify.js';
import { Upgrades } from './upgrades.js';

/** Puts the gateway's routes on the app's server. */
@Injectable()
export class HttpRoutes {
  constructor(
    private readonly adapterHost: HttpAdapterHost,
    private readonly config: ApplicationConfig,
    private readonly settings: GatewaySettingsHost,
    private readonly graphql: GraphqlHandler,
    private readonly health: Health,
    private readonly upgrades: Upgrades,
    private readonly connections: ClientConnections,
    private readonly capacity: Capacity,
  ) {}

  mount(path: string): void {
    const adapter = this.adapterHost.httpAdapter;
    const routes: Routes = {
      graphql: { path, handler: this.graphql.handle },
      pages: this.healthRoutes(),
      bodyLimits: () => ({
        maxBytes: this.settings.current.limits.maxBodyBytes,
        capacity: this.capacity,
      }),
    };
    const platform = adapter.getType();
    if (platform === 'express') mountOnExpress(adapter.getInstance(), routes);
    else if (platform === 'fastify') mountOnFastify(adapter.getInstance(), routes);
    else throw new Error(`The gateway runs on Express or Fastify, and this app is on ${platform}.`);
    const server = adapter.getHttpServer() as Server;
    this.upgrades.listen(server, path);
    this.connections.watch(server);
  }

  /** Under the global prefix like any route, and also without it, for probes with a fixed path. */
  private healthRoutes(): Map<string, Handler> {
    const routes = new Map(this.health.routes);
    for (const [path, handler] of this.health.routes) {
      routes.set(withGlobalPrefix(this.config, path), handler);
    }
    return routes;
  }
}
