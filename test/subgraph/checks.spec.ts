import { afterAll, afterEach, expect, it } from '@jest/globals';
import { NestFactory } from '@nestjs/core';
import { definitionsOf, SubgraphModule } from '../../libs/subgraph/src/index.js';
import { tempFolder } from '../support/folder.js';
import { ORDERS, Services } from './service.js';

const services = new Services();
const folder = tempFolder({
  'broken.graphql': 'extend type Query {\r\n  order(id: ID!) Order\r\n}',
  'operation.graphql': '\n{ order }',
  'empty.graphql': '# Nothing yet.\n',
  'slip.graphql': 'extend type Query {\n  first: Order @delegate(path: "ordr(id: 1)")\n}',
  'windows.graphql': Buffer.from(
    '\uFEFFextend type Query {\r\n  order(id: ID!): Order @delegate()\r\n}',
    'utf16le',
  ),
});
afterEach(() => services.close());
afterAll(folder.remove);

/** Starts a service whose entry has these keys, which stand on line 3 of the file. */
function start(keys: object) {
  const configFile = folder.write(
    'federations.json',
    `{ "GraphQLModuleOptions": { "Federations": [{
      "FederationName": "Admin", "SchemaName": "orders",
      ${JSON.stringify(keys).slice(1, -1)}
    }] } }`,
  );
  return services.start({ subgraph: { configFile, federations: undefined } });
}

const order = (Name: string, NewName?: string) => ({ Type: 'Order', Name, NewName });

it.each([
  [
    { SchemaExtensionFiles: ['no.graphql'] },
    /federations.json:3:\d+: .*no.graphql: there is no such file/,
  ],
  [{ SchemaExtensionFiles: ['broken.graphql'] }, /broken.graphql:2:18: Syntax Error: Expected ":"/],
  [{ SchemaExtensionFiles: ['operation.graphql'] }, /operation.graphql:2:1: This is an operation/],
  [
    { IgnoreTypes: ['Ordr'] },
    /json:3:\d+: .*IgnoreTypes\[0\]: .* no type "Ordr". Did you mean "Order"/,
  ],
  [
    { IgnoreFields: [order('margn')] },
    /json:3:\d+: .*Order has no field "margn". Did you mean "margin"/,
  ],
  [
    { RenameFields: [order('constructor', 'a')] },
    /no field "constructor".* one of: id, total, margin/,
  ],
  [{ RenameFields: [order('margin', 'total')] }, /"total" is already taken in Order/],
  [{ RenameFields: [order('id', 'a'), order('id', 'b')] }, /"id" is renamed twice/],
  [{ RenameTypes: [{ TypeName: 'priority', NewTypeName: 'P' }] }, /Did you mean "Priority"/],
  [
    {
      RenameTypes: [{ TypeName: 'Order', NewTypeName: 'Sale' }],
      IgnoreFields: [{ Type: 'Sale', Name: 'id' }],
    },
    /"Sale" is the type's new name. Use its name in the service, "Order"/,
  ],
  [
    { RenameArguments: [{ Type: 'Query', Field: 'order', Name: 'ids', NewName: 'a' }] },
    /Query.order has no argument "ids". Did you mean "id"/,
  ],
])('%j stops the start', async (keys, message) => {
  await expect(start(keys)).rejects.toThrow(message);
});

it('reports every problem at once', async () => {
  const keys = { IgnoreTypes: ['A', 'B'], SchemaExtensionFiles: ['broken.graphql'] };
  await expect(start(keys)).rejects.toThrow('3 problems');
});

it('accepts swapped names, an empty file, and a file as Windows and HotChocolate write it', async () => {
  const { app } = await start({
    RenameFields: [order('margin', 'total'), order('total', 'margin')],
    SchemaExtensionFiles: ['empty.graphql', 'windows.graphql'],
  });
  expect((await definitionsOf(app))[0].definition).toMatchObject({
    extensionNames: ['windows.graphql'],
    extensionDocuments: [
      'extend type Query {\n  order(id: ID!): Order @delegate()\n}',
      expect.stringContaining('@_renameField'),
    ],
  });
  expect(services.log.join()).not.toContain('delegates to');
  expect(services.log.join()).toContain('empty.graphql: this extension file is empty');
});

it('warns of a delegation to a root field that it lacks', async () => {
  await start({ SchemaExtensionFiles: ['slip.graphql'] });
  expect(services.log.join()).toMatch(/slip.graphql:2:3: first delegates to "ordr".*mean "order"/);
});

it('says that GraphQLModule is missing', async () => {
  const module = SubgraphModule.forRoot({ configFile: false, federations: [ORDERS] });
  await expect(NestFactory.createApplicationContext(module, { logger: false })).rejects.toThrow(
    'Import GraphQLModule.forRoot() beside it',
  );
});
