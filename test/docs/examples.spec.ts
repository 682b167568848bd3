import { mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterEach, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { GraphQLModule } from '@nestjs/graphql';
import { buildSchema, lexicographicSortSchema, printSchema, GraphQLSchema } from 'graphql';
import { SubgraphModule } from 'nest-federation/subgraph';
import { createTestGraph } from 'nest-federation/testing';
import ts from 'typescript';
import { loadGatewaySettings, loadSubgraphSettings } from '../../libs/config/src/index.js';
import { startChild } from '../support/child.js';
import { examplesOf } from '../support/doc-examples.js';
import { eventually } from '../support/eventually.js';
import { tempFolder } from '../support/folder.js';
import { unusedPort } from '../support/ports.js';
import { postQuery } from '../support/post-query.js';
import { startRedis } from '../support/redis.js';

const CLI = resolve('dist/libs/cli/src/main.js');
const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

function folderOf(files: Record<string, string>) {
  const folder = tempFolder(files);
  cleanUps.push(folder.remove);
  return folder;
}

/** A built project that borrows this checkout's packages. Gives a way to run Node in it. */
function projectOf(files: Record<string, string>, env: NodeJS.ProcessEnv) {
  const { path, write } = folderOf({ ...files, 'package.json': '{ "type": "module" }' });
  mkdirSync(join(path, 'node_modules'));
  symlinkSync(resolve('.'), join(path, 'node_modules/nest-federation'));
  symlinkSync(resolve('node_modules/@nestjs'), join(path, 'node_modules/@nestjs'));
  const compilerOptions = {
    target: ts.ScriptTarget.ES2023,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  };
  for (const [name, text] of Object.entries(files).filter(([name]) => name.endsWith('.ts'))) {
    write(name.replace(/^src(.*)ts$/, 'dist$1js'), ts.transpile(text, compilerOptions));
  }
  return (...args: string[]) => {
    cleanUps.push(startChild(process.execPath, args, { cwd: path, env }).stop);
  };
}

const freePorts = async () => ({
  3001: await unusedPort(),
  3002: await unusedPort(),
  4000: await unusedPort(),
});

const untilAnswers = (port: number, query: string, answer: unknown) =>
  eventually(async () => {
    expect(await postQuery(`http://127.0.0.1:${port}/graphql`, query)).toEqual(answer);
  }, 50_000);

it("the README's service and gateway work with no Redis", async () => {
  const ports = await freePorts();
  const node = projectOf(examplesOf('README.md', ports), { REDIS_URL: '' });
  node('dist/service.js');
  node('dist/gateway.js');
  await untilAnswers(ports[4000], '{ hello }', { data: { hello: 'world' } });
});

it('Getting started gives its answer', async () => {
  const redis = await startRedis();
  cleanUps.push(() => redis.close());
  const ports = await freePorts();
  const examples = examplesOf('docs/getting-started.md', ports);
  const node = projectOf(examples, { REDIS_URL: redis.url });
  node('dist/services.js');
  node(
    CLI,
    'serve',
    '--config',
    'federations.json',
    '--host',
    '127.0.0.1',
    '--port',
    `${ports[4000]}`,
  );
  await untilAnswers(ports[4000], examples.query, JSON.parse(examples.answer));
});

it('Extension files composes its schema, and its fields delegate as it says', async () => {
  const examples = examplesOf('docs/extension-files.md');
  const configFile = join(folderOf(examples).path, 'federations.json');
  const service = (schemaName: string, Query: object) => ({
    module: class Service {},
    imports: [
      GraphQLModule.forRoot({
        driver: ApolloDriver,
        typeDefs: examples[`${schemaName}.graphql`],
        resolvers: { Query },
      }),
      SubgraphModule.forRoot({ configFile, schemaName }),
    ],
  });
  const search = (_: unknown, { filter }: any) => ({
    nodes: [{ customerId: filter.customerId, total: filter.open ? 5 : 0 }],
  });
  const user = (_: unknown, { id }: any) => ({ name: `Customer ${id}` });
  const graph = await createTestGraph({
    federationName: 'Shop',
    services: [service('orders', { search }), service('accounts', { user })],
    gateway: { configFile },
  });
  cleanUps.push(graph.close);

  const sorted = (schema: GraphQLSchema) =>
    printSchema(
      lexicographicSortSchema(new GraphQLSchema({ ...schema.toConfig(), directives: [] })),
    );
  expect(sorted(graph.schema)).toBe(sorted(buildSchema(examples.composed)));
  const headers = { 'x-user-id': '7' };
  expect(
    await graph.query('{ myOrders(open: true) { cents customer { name } } }', { headers }),
  ).toEqual({
    data: { myOrders: [{ cents: 5, customer: { name: 'Customer 7' } }] },
  });
});

it('the example in Settings loads', () => {
  const file = join(folderOf(examplesOf('docs/settings.md')).path, 'federations.json');
  expect(loadGatewaySettings({ file, environment: {} }).admin.port).toBe(4001);
  expect(loadSubgraphSettings({ file, environment: {} }).federations).toHaveLength(1);
});
