import { GraphQLModule } from '@nestjs/graphql';
import { Test, TestingModuleBuilder } from '@nestjs/testing';
import type { FormattedExecutionResult, GraphQLSchema } from 'graphql';
import { didYouMean } from '../../common/src/index.js';
import {
  GatewayModule,
  GatewaySchema,
  type GatewayModuleOptions,
} from '../../gateway/src/index.js';
import { MemoryRegistry, type SchemaDefinition } from '../../registry/src/index.js';
import { definitionsOf, endpointPathOf, SUBGRAPH_OVERRIDES } from '../../subgraph/src/index.js';
import { TestApps } from './test-apps.js';
import type { TestGraph, TestGraphOptions } from './test-graph.js';

/** Starts services and a gateway in this process, with no Redis. Rejects if they do not compose. */
export async function createTestGraph(options: TestGraphOptions): Promise<TestGraph> {
  const apps = new TestApps();
  const registry = new MemoryRegistry();
  const close = (): Promise<void> => apps.close().finally(() => registry.close());
  try {
    const definitions = await startServices(apps, registry, options);
    for (const definition of definitions)
      await registry.publish(options.federationName, definition);
    const gateway = GatewayModule.forRoot({ ...gatewayOptions(options, definitions), registry });
    const { app, origin } = await apps.start(
      Test.createTestingModule({ imports: [gateway, ...(options.imports ?? [])] }),
    );
    const url = origin + (app.get(GraphQLModule).completeOptions?.path ?? '/graphql');
    const schema = app.get(GatewaySchema).schema as GraphQLSchema;
    return { url, schema, close, query: (query, request) => post(url, query, request) };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Gives what each would publish, with the address that it has in this test. */
async function startServices(
  apps: TestApps,
  cacheRegistry: MemoryRegistry,
  { services, federationName }: TestGraphOptions,
): Promise<SchemaDefinition[]> {
  const definitions: SchemaDefinition[] = [];
  for (const service of services) {
    const builder =
      service instanceof TestingModuleBuilder
        ? service
        : Test.createTestingModule({ imports: [service] });
    const { app, origin } = await apps.start(
      builder
        .overrideProvider(SUBGRAPH_OVERRIDES)
        .useValue({ redis: '', registry: undefined, cacheRegistry }),
    );
    const publications = await definitionsOf(app);
    const publication = publications.find((each) => each.federationName === federationName);
    if (!publication) {
      const known = publications.map((each) => each.federationName);
      throw new Error(
        `"${publications[0].definition.name}" publishes to ${known.join(', ')}, not to ${federationName}.${didYouMean(federationName, known)}`,
      );
    }
    const url = origin + endpointPathOf(app, federationName);
    definitions.push({ ...publication.definition, url });
  }
  return definitions;
}

/** The test's addresses win over those of a settings file, and their order is that of precedence. */
function gatewayOptions(
  { federationName, gateway = {} }: TestGraphOptions,
  definitions: readonly SchemaDefinition[],
): GatewayModuleOptions {
  const remoteSchemas = { ...gateway.remoteSchemas };
  for (const { name, url } of definitions) {
    const given = remoteSchemas[name];
    remoteSchemas[name] = { ...(typeof given === 'object' && given), url };
  }
  return {
    configFile: false,
    ...gateway,
    federationName,
    remoteSchemas,
    redis: '',
    snapshotFile: '',
    cache: { ...gateway.cache, redis: '' },
    admin: { port: '', ...gateway.admin },
    failFast: true,
  };
}

async function post<Data>(
  url: string,
  query: string,
  { variables, headers }: Parameters<TestGraph['query']>[1] = {},
): Promise<FormattedExecutionResult<Data>> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ query, variables }),
  });
  // Not `response.json()`, whose objects come from outside Jest's sandbox and fail `toStrictEqual`.
  return JSON.parse(await response.text()) as FormattedExecutionResult<Data>;
}
