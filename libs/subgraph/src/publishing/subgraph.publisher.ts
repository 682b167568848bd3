import type { Server } from 'node:net';
import {
  Injectable,
  Logger,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
} from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { GraphQLSchema } from 'graphql';
import { redisConnection } from '../../../config/src/index.js';
import { RedisRegistry, type Registry } from '../../../registry/src/index.js';
import { DefinitionBuilder, type FederationDefinition } from '../definition/definition.builder.js';
import { handOverToExport } from '../definition/export-hook.js';
import { SubgraphSettingsHost } from '../settings/subgraph-settings.host.js';
import { instanceId } from './instance-id.js';
import { PublicationLeases } from './publication-leases.js';
import { addSchemaDefinitionField } from './schema-definition-field.js';
import { TestRun } from './test-run.js';

/** Ties publishing to the app's life: check at start, publish on listening, release at the end. */
@Injectable()
export class SubgraphPublisher implements OnApplicationBootstrap, OnApplicationShutdown {
  private ownRegistry?: Registry;

  constructor(
    private readonly host: SubgraphSettingsHost,
    private readonly builder: DefinitionBuilder,
    private readonly leases: PublicationLeases,
    private readonly adapterHost: HttpAdapterHost,
    private readonly testRun: TestRun,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const definitions = await this.builder.definitions();
    await handOverToExport(definitions);
    const server = this.adapterHost.httpAdapter?.getHttpServer() as Server | undefined;
    // An application context, such as a script's, has nothing that gateways could call.
    if (!server) return;

    if (this.testRun.isTestingModule()) return this.testRun.explain();

    const registry = this.host.registry ?? this.connect();
    if (!registry) return this.serveToPollers(definitions);
    const publish = (): void =>
      definitions.forEach((each) => this.leases.hold(registry, each, instanceId(server)));
    // The server's own event, since Nest's `listen$` misses `app.init()` then `server.listen()`.
    if (server.listening) publish();
    else server.once('listening', () => this.testRun.unlessOpenedByTest(publish));
  }

  /** The last hook: until the server has drained, gateways must take this version as running. */
  async onApplicationShutdown(): Promise<void> {
    await this.leases.release();
    await this.ownRegistry?.close();
  }

  private connect(): Registry | undefined {
    const { redis } = this.host.settings;
    if (redis) this.ownRegistry = new RedisRegistry(redisConnection(redis));
    for (const warning of this.ownRegistry?.warnings ?? []) Logger.warn(warning, 'SubgraphModule');
    return this.ownRegistry;
  }

  private serveToPollers(definitions: FederationDefinition[]): void {
    const schemaOf = ({ federationName }: FederationDefinition): GraphQLSchema =>
      this.builder.endpointOf(federationName).schema;
    for (const schema of new Set(definitions.map(schemaOf))) {
      addSchemaDefinitionField(
        schema,
        definitions.filter((each) => schemaOf(each) === schema),
      );
    }
    for (const { federationName } of definitions) {
      this.leases.report(federationName, { status: 'polled' });
    }
  }
}
