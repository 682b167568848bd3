import { Module } from '@nestjs/common';
import { GatewayPipelineModule } from '../pipeline/index.js';
import { GatewaySchemaModule } from '../schema/index.js';
import { GatewaySubscriptionsModule } from '../subscriptions/index.js';
import { BodySender } from './body-sender.js';
import { ClientConnectionsModule } from './client-connections.module.js';
import { Graphiql } from './graphiql.js';
import { GraphqlHandler } from './graphql-handler.js';
import { Health } from './health.js';
import { HttpRoutes } from './http-routes.js';
import { Responder } from './responder.js';
import { UnsentResponses } from './unsent-responses.js';
import { Upgrades } from './upgrades.js';
import { UploadReader } from './uploads/upload-reader.js';

/** The GraphQL endpoint and the health routes, on Express or Fastify. Start at `GraphqlHandler`. */
@Module({
  imports: [
    ClientConnectionsModule,
    GatewaySubscriptionsModule,
    GatewayPipelineModule,
    GatewaySchemaModule,
  ],
  providers: [
    BodySender,
    Graphiql,
    GraphqlHandler,
    Health,
    HttpRoutes,
    Responder,
    UnsentResponses,
    Upgrades,
    UploadReader,
  ],
  exports: [HttpRoutes],
})
export class GatewayHttpModule {}
