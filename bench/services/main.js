// The graph's subgraphs as ordinary Nest apps on Express and Apollo Server, with default settings.
// They run every resolver for every call. One process holds them all, so its CPU is their sum.
import { ApolloDriver, ApolloFederationDriver } from '@nestjs/apollo';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { SubgraphModule } from '../../dist/libs/subgraph/src/public.js';
import { commands } from '../harness/probe.js';
import { resolversOf } from './resolvers.js';

const { joining, subgraphs, redis } = JSON.parse(process.argv[2]);
const driver = joining === 'federation' ? ApolloFederationDriver : ApolloDriver;

let calls = 0;
commands.calls = () => calls;

for (const { name, sdl, url } of subgraphs) {
  const imports = [GraphQLModule.forRoot({ driver, typeDefs: sdl })];
  if (redis) {
    const federations = [{ federationName: 'Bench', schemaName: name, url }];
    imports.push(SubgraphModule.forRoot({ configFile: false, redis, federations }));
  }
  const providers = resolversOf(joining, name, { declaresCaching: Boolean(redis) });
  const app = await NestFactory.create(
    { module: class ServiceModule {}, imports, providers },
    { logger: ['error', 'warn'] },
  );
  app.getHttpServer().on('request', () => calls++);
  const { port, hostname } = new URL(url);
  await app.listen(Number(port), hostname);
}
process.send({ result: 'listening' });
