import { describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { startGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { ORDERS, Services } from '../subgraph/service.js';
import { closeAfterEach, fieldsOf, reportOf, untilFields, untilState } from './support.js';

const use = closeAfterEach();

const poll = (subgraphs: { name: string; url: string }[], waitUntilReady = true) =>
  use(
    startGateway({
      subgraphs: subgraphs.map(({ name, url }) => ({ name, url })),
      settings: { PollInterval: 50 },
      waitUntilReady,
    }),
  );

function refuseIntrospection(subgraph: TestSubgraph) {
  subgraph.respondWith(async (res, { query }, resolve) => {
    const refused = query.includes('__schema');
    const body = refused ? { errors: [{ message: 'Introspection is off' }] } : await resolve();
    res.writeHead(refused ? 400 : 200, { 'content-type': 'application/json' });
    res.end(JSON.stringify(body));
  });
}

const startItems = () =>
  use(
    startSubgraph({
      name: 'items',
      sdl: 'type Query { item: Item } type Item @key(fields: "id") { id: ID! }',
      resolvers: { Query: { item: () => ({ id: '1' }) } },
    }),
  );

describe('polling', () => {
  it('introspects a plain service, and follows its changes', async () => {
    const resolvers = { Query: { hello: () => 'hi' } };
    const plain = await use(
      startSubgraph({ name: 'plain', sdl: 'type Query { hello: String }', resolvers }),
    );
    const gateway = await poll([plain]);
    expect(await gateway.query('{ hello }')).toEqual({ data: { hello: 'hi' } });

    await plain.serve('type Query { hello: String, added: Int }');
    await untilFields(gateway, ['added', 'hello']);
  });

  it.each(['on', 'off'])('reads _service with introspection %s', async (introspection) => {
    const items = await startItems();
    const stock = await use(
      startSubgraph({
        name: 'stock',
        sdl: 'extend type Item @key(fields: "id") { id: ID! @external, stock: Int }',
        resolvers: { Item: { stock: () => 7 } },
      }),
    );
    if (introspection === 'off') [items, stock].forEach(refuseIntrospection);
    const gateway = await poll([items, stock]);
    expect(await gateway.query('{ item { stock } }')).toEqual({ data: { item: { stock: 7 } } });
    expect(await fieldsOf(gateway)).toEqual(['item']);
  });

  it("reads Bramble's service query", async () => {
    const sdl = `
      directive @boundary on OBJECT | FIELD_DEFINITION
      type Service { name: String!, version: String!, schema: String! }
      type Item @boundary { id: ID!, colour: String }
      type Query { service: Service!, itemById(id: ID!): Item @boundary }`;
    const Query = {
      service: () => ({ name: 'paint', version: '1.2', schema: sdl }),
      itemById: (_: unknown, { id }: any) => ({ id, colour: 'red' }),
    };
    const paint = await use(startSubgraph({ name: 'paint', sdl, resolvers: { Query } }));
    const gateway = await poll([await startItems(), paint]);
    expect(await gateway.query('{ item { colour } }')).toEqual({
      data: { item: { colour: 'red' } },
    });
    expect(reportOf(gateway, 'paint')?.versions).toEqual(['1.2']);
  });

  it('takes an ordinary field named service for what it is', async () => {
    const sdl = 'type Query { service(id: ID!): Visit } type Visit { name: String }';
    const gateway = await poll([await use(startSubgraph({ name: 'garage', sdl }))]);
    expect(await fieldsOf(gateway)).toEqual(['service']);
  });

  it("reads from a Nest service's _schemaDefinition the definition meant for this federation", async () => {
    const hide = (name: string) => ({ ignoreFields: [{ type: 'Order', name }] });
    const federations = [
      { ...ORDERS, ...hide('total') },
      { ...ORDERS, federationName: 'Test', ...hide('margin') },
    ];
    const { url } = await (await use(new Services())).start({ subgraph: { federations } });
    const gateway = await poll([{ name: 'orders', url }]);
    expect(await fieldsOf(gateway, 'Order')).toEqual(['id', 'total']);
    expect(await fieldsOf(gateway)).toEqual(['order', 'priorities']);
  });

  it('never falls back on introspection when _schemaDefinition fails', async () => {
    const sdl = `
      type Query { secret: String, _schemaDefinition(configuration: String!): _SchemaDefinition }
      type _SchemaDefinition { name: String!, document: String!, extensionDocuments: [String!]! }`;
    const _schemaDefinition = () => Promise.reject(new Error('Not now'));
    const resolvers = { Query: { _schemaDefinition } };
    const vault = await use(startSubgraph({ name: 'vault', sdl, resolvers }));
    const gateway = await poll([await startItems(), vault]);
    expect(await fieldsOf(gateway)).toEqual(['item']);
    expect(gateway.log()).toMatch(/"vault" is missing.*_schemaDefinition failed: Not now/);
  });

  it('keeps the schema of a service that stops answering', async () => {
    const items = await startItems();
    const gateway = await poll([items]);
    await items.close();
    const report = await untilState(gateway, 'items', 'missing');
    expect(report.diagnostics).toMatchObject([{ code: 'SERVICE_UNREACHABLE' }]);
    expect(await fieldsOf(gateway)).toEqual(['item']);

    await items.listen();
    await untilState(gateway, 'items', 'live');
  });

  it('starts with its service down, and becomes ready when that is up', async () => {
    const items = await startItems();
    await items.close();
    const gateway = await poll([items], false);
    expect((await fetch(`${gateway.origin}/health/ready`)).status).toBe(503);

    await items.listen();
    await untilFields(gateway, ['item']);
    expect((await fetch(`${gateway.origin}/health/ready`)).status).toBe(200);
  });

  it('starts without a service that hangs, and hangs up on it at shutdown', async () => {
    const stuck = await use(startSubgraph({ name: 'stuck', sdl: 'type Query { stuck: Int }' }));
    let hungUp = false;
    stuck.respondWith((res) => res.once('close', () => (hungUp = true)));
    const subgraphs = [await startItems(), { name: 'stuck', url: stuck.url }];
    const gateway = await startGateway({
      subgraphs,
      settings: { SubgraphCalls: { Timeout: '10m' } },
    });
    expect(await fieldsOf(gateway)).toEqual(['item']);

    await gateway.close();
    await eventually(() => expect(hungUp).toBe(true));
  });

  it('fails at once with FailFast, and names the service that is down', async () => {
    const [up, down] = [await startItems(), await startItems()];
    await down.close();
    const subgraphs = [up, { name: 'late', url: down.url }];
    await expect(startGateway({ subgraphs, settings: { FailFast: true } })).rejects.toThrow(
      /FailFast[^]*The schema of "late" cannot be fetched/,
    );
  });
});
