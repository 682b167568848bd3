import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from '@jest/globals';
import { GatewaySchema } from '../../libs/gateway/src/public.js';
import { Services } from '../subgraph/service.js';
import { eventually } from '../support/eventually.js';
import { type AppGateway } from '../support/gateway.js';
import { federationPerTest } from './federation.js';
import { fieldsOf, Load, reportOf, untilFields } from './support.js';
import { unusedPort } from '../support/ports.js';

const federation = federationPerTest();

interface Release {
  name: string;
  typeDefs: string;
  resolvers: object;
  url: string;
  version?: string;
  port?: number;
}

/** A real Nest service that publishes with a lease. */
async function startInstance({ name, typeDefs, resolvers, url, version, port = 0 }: Release) {
  const federations = [{ federationName: federation.name, schemaName: name, url }];
  const app = await (
    await federation.use(new Services())
  ).create({
    graphql: { typeDefs, resolvers },
    subgraph: { redis: federation.redis.url, version, federations },
  });
  await app.listen(port, '127.0.0.1');
  return { app, url: `${await app.getUrl()}/graphql` };
}

/** Spreads requests over instances, and drains one before it goes, as a cluster's service does. */
async function startBalancer() {
  const targets: string[] = [];
  const inFlight = new Set<Promise<unknown>>();
  let turn = 0;
  const server = createServer((req, res) => {
    const forward = async (target: string) => {
      const headers = { 'content-type': 'application/json' };
      const response = await fetch(target, { method: 'POST', headers, body: await text(req) });
      res.writeHead(response.status, headers).end(await response.text());
    };
    const forwarding = forward(targets[turn++ % targets.length]).catch(() => res.destroy());
    inFlight.add(forwarding);
    void forwarding.finally(() => inFlight.delete(forwarding));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`,
    add: (target: string) => targets.push(target),
    async drain(target: string) {
      targets.splice(targets.indexOf(target), 1);
      await Promise.all(inFlight);
    },
    close: () => server.close().closeAllConnections(),
  };
}

/** The fields of Query in each schema that a gateway serves from now on, this one included. */
function recordSchemas({ app }: AppGateway) {
  const seen: string[] = [];
  app.get(GatewaySchema).events$.subscribe((event) => {
    if (event.type !== 'schema') return;
    const fields = Object.keys(event.schema.getQueryType()!.getFields()).sort().join();
    if (fields !== seen.at(-1)) seen.push(fields);
  });
  return seen;
}

describe('a service that restarts with a new field', () => {
  it('shows it, and fails no request to another service', async () => {
    await federation.service('steady', 'type Query { steady: Int }', {
      Query: { steady: () => 1 },
    });
    const port = await unusedPort();
    const release = { name: 'orders', port, url: `http://127.0.0.1:${port}/graphql` };
    const old = await startInstance({
      ...release,
      typeDefs: 'type Query { total: Int }',
      resolvers: {},
    });
    const gateway = await federation.gateway();
    await untilFields(gateway, ['steady', 'total']);
    const load = await federation.use(new Load([gateway], '{ steady }', { data: { steady: 1 } }));
    await load.advance();

    await old.app.close();
    await load.advance();
    expect(await fieldsOf(gateway)).toEqual(['steady', 'total']);
    const resolvers = { Query: { tax: () => 19 } };
    await startInstance({ ...release, typeDefs: 'type Query { total: Int, tax: Int }', resolvers });
    await untilFields(gateway, ['steady', 'tax', 'total']);
    expect(await gateway.query('{ tax }')).toEqual({ data: { tax: 19 } });
    await load.advance();
    expect(load.wrong).toEqual([]);
  });
});

describe('a rolling deploy of three instances behind two gateways', () => {
  it('goes forward and back with no failed request and no flip', async () => {
    const balancer = await federation.use(startBalancer());
    const start = (version: string, field: string) =>
      startInstance({
        name: 'orders',
        url: balancer.url,
        version,
        typeDefs: `type Query { total: Int, ${field}: Int }`,
        resolvers: { Query: { total: () => 1, [field]: () => 2 } },
      });
    const instances = await Promise.all([1, 2, 3].map(() => start('v1', 'legacy')));
    for (const { url } of instances) balancer.add(url);
    const gateways = [await federation.gateway(), await federation.gateway()];
    const histories = gateways.map(recordSchemas);
    const untilVersions = (versions: string[]) =>
      eventually(() => {
        for (const gateway of gateways) {
          expect(reportOf(gateway, 'orders')?.versions.toSorted()).toEqual(versions);
        }
      });

    // A field that comes or goes is either answered or unknown: it never reaches the wrong version.
    const answeredOrUnknown = (field: string) =>
      new Load(gateways, `{ ${field} }`, ({ data, errors }) =>
        data ? data[field] === 2 : errors?.[0].extensions.code === 'GRAPHQL_VALIDATION_FAILED',
      );
    const loads = await Promise.all(
      [
        new Load(gateways, '{ total }', { data: { total: 1 } }),
        answeredOrUnknown('legacy'),
        answeredOrUnknown('tax'),
      ].map(federation.use),
    );
    const advance = () => Promise.all(loads.map((load) => load.advance()));

    async function roll(version: string, field: string) {
      for (const old of instances.splice(0)) {
        const instance = await start(version, field);
        instances.push(instance);
        await untilVersions(['v1', 'v2']);
        await advance();
        balancer.add(instance.url);
        await balancer.drain(old.url);
        await old.app.close();
        await advance();
      }
      await untilVersions([version]);
      for (const gateway of gateways) {
        expect(await gateway.query(`{ ${field} }`)).toEqual({ data: { [field]: 2 } });
      }
    }
    await roll('v2', 'tax');
    await roll('v1', 'legacy');

    expect(loads.flatMap(({ wrong }) => wrong)).toEqual([]);
    const expected = ['legacy,total', 'total', 'tax,total', 'total', 'legacy,total'];
    expect(histories).toEqual([expected, expected]);
  }, 180_000);
});

describe('a field that moves between two services', () => {
  const LINK =
    'extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key", "@override"])';
  const item = (fields: string) => `${LINK} type Item @key(fields: "id") { id: ID!, ${fields} }`;

  it('is answered all the while', async () => {
    const ITEMS = 'type Query { item: Item }';
    const Query = { item: () => ({ id: '1', name: 'lamp', price: 5 }) };
    const items = await federation.service('items', item('name: String, price: Int') + ITEMS, {
      Query,
    });
    const prices = await federation.service('prices', item('tax: Int'));
    const gateways = [await federation.gateway(), await federation.gateway()];
    const expected = { data: { item: { name: 'lamp', price: 5 } } };
    const load = await federation.use(new Load(gateways, '{ item { name price } }', expected));
    const step = async (change: Promise<void>) => {
      const ids = () => gateways.map(({ app }) => app.get(GatewaySchema).schema);
      const before = ids();
      await change;
      await eventually(() =>
        ids().forEach((schema, i) => expect(schema === before[i]).toBe(false)),
      );
      await load.advance();
    };
    await load.advance();
    expect(prices.requests).toEqual([]);

    const resolvers = { Item: { price: () => 5 } };
    await step(prices.change(item('tax: Int, price: Int @override(from: "items")'), resolvers));
    expect(prices.requests.at(-1)?.query).toContain('price');
    await step(items.change(item('name: String') + ITEMS));
    await step(prices.change(item('tax: Int, price: Int')));
    expect(load.wrong).toEqual([]);
  });
});
