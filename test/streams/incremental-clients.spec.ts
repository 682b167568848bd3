import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Defer20220824Handler, GraphQL17Alpha9Handler } from '@apollo/client/incremental';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { Client as UrqlClient, fetchExchange } from '@urql/core';
import { meros } from 'meros/browser';
import Relay from 'relay-runtime';
import { GatewayPlugin } from '../../libs/gateway/src/index.js';
import { Registry } from '../../libs/registry/src/index.js';
import { eventually } from '../support/eventually.js';
import { federation2 } from '../support/example-graph.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { DEFER_ACCEPTS, partsOf } from './parts.js';

const CARS = federation2(`
  type Query { car: Car  cars: [Car] }
  type Car @key(fields: "id") { id: ID!  model: String }`);
const DRIVERS = federation2(`
  type Car @key(fields: "id") { id: ID!  driver: Driver  fine: Int! }
  type Driver { name: String  age: Int }`);

const car = (id: string) => ({ id, model: `model ${id}` });
const driver = (id: string) => ({ name: `driver ${id}`, age: 40 });

@GatewayPlugin()
class Masking implements GatewayPlugin {
  onError(_request: unknown, error: any) {
    return { ...error, message: 'Masked' };
  }
}

let subgraphs: TestSubgraph[];
let gateway: AppGateway;
let driversHeld = Promise.resolve();
let releaseDrivers = () => {};
const holdDrivers = () => void (driversHeld = new Promise((resolve) => (releaseDrivers = resolve)));

beforeAll(async () => {
  const Query = { car: () => car('1'), cars: () => ['2', '3'].map(car) };
  const byId = { __resolveReference: ({ id }: any) => car(id) };
  const Car = {
    driver: ({ id }: any) => driversHeld.then(() => driver(id)),
    fine: () => Promise.reject(new Error('secret')),
  };
  subgraphs = [
    await startSubgraph({ name: 'cars', sdl: CARS, resolvers: { Query, Car: byId } }),
    await startSubgraph({ name: 'drivers', sdl: DRIVERS, resolvers: { Car } }),
  ];
  gateway = await startGateway({ subgraphs, providers: [Masking] });
});
afterEach(() => releaseDrivers());
afterAll(() => Promise.all([gateway, ...subgraphs].map((server) => server.close())));

const LATER = '{ cars @stream(initialCount: 1) { model ... @defer { driver { name } } } }';
const AT_FIRST = { cars: [{ model: 'model 2' }, { model: 'model 3' }] };
const AT_LAST = { cars: [{ driver: { name: 'driver 2' } }, { driver: { name: 'driver 3' } }] };

/** Expects the whole list first, and the drivers once they are let go. */
async function expectInTwoSteps(latest: () => any) {
  await eventually(() => expect(latest()).toMatchObject(AT_FIRST));
  expect(JSON.stringify(latest())).not.toContain('driver');
  releaseDrivers();
  await eventually(() => expect(latest()).toMatchObject(AT_LAST));
  expect(latest()).toMatchObject(AT_FIRST);
}

describe.each([
  ['20220824', Defer20220824Handler],
  ['v0.2', GraphQL17Alpha9Handler],
] as const)('in the format %s', (format, Handler) => {
  const post = (query: string) => gateway.post({ query }, { accept: DEFER_ACCEPTS[format] });

  function watch(query: string) {
    const link = new HttpLink({ uri: gateway.url });
    const client = new ApolloClient({
      link,
      cache: new InMemoryCache(),
      incrementalHandler: new Handler() as any,
    });
    let latest: any;
    client.watchQuery({ query: gql(query) }).subscribe((result) => (latest = result));
    return () => latest;
  }

  it('Apollo Client reads deferred fragments under a streamed list', async () => {
    holdDrivers();
    const latest = watch(LATER);
    await expectInTwoSteps(() => latest().data);
    await eventually(() =>
      expect(latest()).toMatchObject({ loading: false, dataState: 'complete' }),
    );
  });

  it('Apollo Client adds up fragments that overlap', async () => {
    const latest = watch(`{ car {
      ... @defer(label: "x") { driver { name } }
      ... @defer(label: "y") { driver { name age } }
    } }`);
    const data = { car: { driver: driver('1') } };
    await eventually(() => expect(latest()).toMatchObject({ data, loading: false }));
  });

  it('@stream alone gets the whole list in plain JSON, and never reaches a subgraph', async () => {
    expect((await post('{ cars @stream { model } }')).body).toEqual({ data: AT_FIRST });
    expect(subgraphs[0].requests.at(-1)!.query).not.toContain('@stream');
  });

  it('plugins format the errors that fail a fragment', async () => {
    const { text } = await post('{ car { model ... @defer { fine } } }');
    expect(text).toContain('"message":"Masked"');
    expect(text).not.toContain('secret');
  });
});

it('names the format v0.2, and announces and completes each fragment', async () => {
  const query = '{ car { model ... @defer(label: "x") { driver { age } } } }';
  const { headers, text } = await gateway.post({ query }, { accept: DEFER_ACCEPTS['v0.2'] });
  expect(headers.get('content-type')).toBe('multipart/mixed; boundary="-"; incrementalSpec=v0.2');
  expect(partsOf(text)).toEqual([
    {
      data: { car: { model: 'model 1' } },
      pending: [{ id: '0', path: ['car'], label: 'x' }],
      hasNext: true,
    },
    {
      incremental: [{ id: '0', data: { driver: { age: 40 } } }],
      completed: [{ id: '0' }],
      hasNext: false,
    },
  ]);
});

it('urql reads deferred fragments under a streamed list', async () => {
  holdDrivers();
  let latest: any;
  const client = new UrqlClient({ url: gateway.url, exchanges: [fetchExchange] });
  client.query(LATER, {}).subscribe((result) => (latest = result));
  await expectInTwoSteps(() => latest.data);
});

describe('Relay', () => {
  // What its compiler makes of one query with two fragments that overlap.
  const TEXT = `query Q {
    car { model ...x @defer(label: "Q$defer$x") ...y @defer(label: "Q$defer$y") id }
    cars @stream(label: "Q$stream$cars", initialCount: 1) { ...x @defer(label: "Q$defer$row") id }
  }
  fragment x on Car { model driver { name } }
  fragment y on Car { driver { name age } }`;
  const scalars = (...names: string[]) => names.map((name) => ({ kind: 'ScalarField', name }));
  const linked = (name: string, concreteType: string, selections: object[]) => ({
    kind: 'LinkedField',
    name,
    concreteType,
    plural: name === 'cars',
    selections,
  });
  const defer = (label: string, selections: object[]) => ({
    kind: 'Defer',
    label: `Q$defer$${label}`,
    if: null,
    selections,
  });
  const x = [...scalars('model'), linked('driver', 'Driver', scalars('name'))];
  const y = [linked('driver', 'Driver', scalars('name', 'age'))];
  const cars = linked('cars', 'Car', [defer('row', x), ...scalars('id')]);
  const selections = [
    linked('car', 'Car', [...scalars('model'), defer('x', x), defer('y', y), ...scalars('id')]),
    { kind: 'Stream', label: 'Q$stream$cars', if: null, selections: [cars] },
  ];
  const named = { name: 'Q', argumentDefinitions: [] };
  const wanted = [linked('car', 'Car', [...x, ...y]), linked('cars', 'Car', x)];
  const request: any = {
    kind: 'Request',
    fragment: { ...named, kind: 'Fragment', type: 'Query', selections: wanted },
    operation: { ...named, kind: 'Operation', selections },
    params: { id: 'a1b2', name: 'Q', operationKind: 'query', text: null, metadata: {} },
  };

  /** The network layer of the manual: Relay takes each increment as a payload of its own. */
  async function fetchParts(id: unknown, sink: any) {
    const response = await fetch(gateway.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: DEFER_ACCEPTS['20220824'] },
      body: JSON.stringify({ doc_id: id, variables: {} }),
    });
    for await (const { body } of (await meros(response)) as AsyncIterable<any>) {
      sink.next(body.incremental ?? body);
    }
    sink.complete();
  }

  it('runs a persisted query, and puts each deferred fragment in its place', async () => {
    await gateway.app.get(Registry).operations.register('Test', new Map([['a1b2', TEXT]]));
    const environment = new Relay.Environment({
      store: new Relay.Store(new Relay.RecordSource()),
      network: Relay.Network.create(({ id }) =>
        Relay.Observable.create((sink) => void fetchParts(id, sink).catch(sink.error)),
      ),
    });
    const operation = Relay.createOperationDescriptor(request, {});
    const read = (): any => environment.lookup(operation.fragment);
    holdDrivers();
    const done = new Promise((complete: any, error) =>
      environment.execute({ operation }).subscribe({ complete, error }),
    );
    await eventually(() => expect(read().data.car.model).toBe('model 1'));
    expect(read().isMissingData).toBe(true);
    releaseDrivers();
    await done;
    expect(read().isMissingData).toBe(false);
    expect(read().data).toMatchObject({ car: { driver: driver('1') }, ...AT_LAST });
    expect(read().data).toMatchObject(AT_FIRST);
  });
});
