import { Graphiql } from './graphiql.js';
import { GraphqlHandler } from './graphql-handler.js';
import { Health } from './health.js';
import { HttpRoutes } from './http-routes.js';
import { Responder } from './responder.js';
import { SilentConnections } from './silent-connections.js';
import { Upgrades } from './upgrades.js';

export { HttpRoutes };

export const httpProviders = [
  Graphiql,
  GraphqlHandler,
  Health,
  HttpRoutes,
  Responder,
  SilentConnections,
  Upgrades,
];
