import { ClientConnections } from './client-connections.js';
import { Graphiql } from './graphiql.js';
import { GraphqlHandler } from './graphql-handler.js';
import { Health } from './health.js';
import { HttpRoutes } from './http-routes.js';
import { Responder } from './responder.js';
import { Upgrades } from './upgrades.js';

export { HttpRoutes };

export const httpProviders = [
  ClientConnections,
  Graphiql,
  GraphqlHandler,
  Health,
  HttpRoutes,
  Responder,
  Upgrades,
];
