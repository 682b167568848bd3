import { ApolloDriver } from '@nestjs/apollo';
import type { INestApplication, Provider } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { SubgraphModule, type SubgraphModuleOptions } from '../../libs/subgraph/src/index.js';
import { postQuery } from '../support/post-query.js';

export const SDL = `
  type Query { order(id: ID!): Order, priorities: [Priority!]! }
  type Order { id: ID!, total: Int, margin: Int }
  type Priority { name: String }
`;

export const ORDERS = { federationName: 'Admin', schemaName: 'orders' };

export interface ServiceSetup {
  /** Options of GraphQLModule. By default ApolloDriver, schema first, on `SDL`. */
  graphql?: object;
  subgraph?: SubgraphModuleOptions;
  providers?: Provider[];
  imports?: any[];
  fastify?: boolean;
}

export function serviceModule({ graphql, subgraph, providers, imports }: ServiceSetup) {
  return {
    module: class ServiceModule {},
    imports: [
      GraphQLModule.forRoot({ driver: ApolloDriver, ...(graphql ?? { typeDefs: SDL }) }),
      ...(imports ?? [
        SubgraphModule.forRoot({ configFile: false, federations: [ORDERS], ...subgraph }),
      ]),
    ],
    providers,
  };
}

/** Makes Nest services, and closes all of them at once. */
export class Services {
  readonly log: string[] = [];
  private readonly apps: INestApplication[] = [];

  async create(setup: ServiceSetup = {}) {
    const record = (message: unknown) => this.log.push(String(message));
    const options = { logger: { log: record, warn: record, error: record }, abortOnError: false };
    const app = setup.fastify
      ? await NestFactory.create(serviceModule(setup), new FastifyAdapter(), options)
      : await NestFactory.create(serviceModule(setup), options);
    this.apps.push(app);
    return app;
  }

  async start(setup: ServiceSetup = {}) {
    const app = await this.create(setup);
    await app.listen(0, '127.0.0.1');
    const url = `${await app.getUrl()}/graphql`;
    const query = (source: string, headers = {}) => postQuery(url, source, headers);
    return { app, url, query };
  }

  async close() {
    await Promise.all(this.apps.splice(0).map((app) => app.close()));
    this.log.length = 0;
  }
}
