import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { Defer20220824Handler } from '@apollo/client/incremental';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { PLATFORMS, startGateway, type AppGateway } from '../support/gateway.js';
import { connect } from './clients.js';
import { startServices, type Services } from './nest-services.js';
import { partsOf } from './parts.js';

const QUERY = '{ item { name ... @defer(label: "later") { stock } } }';
const WHOLE = { data: { item: { name: 'lamp', stock: 30 } } };
const IN_PARTS = { accept: 'multipart/mixed;deferSpec=20220824, application/json' };

describe.each(PLATFORMS)('@defer on %s', (platform) => {
  let services: Services;
  let gateway: AppGateway;
  let releaseStock = () => {};
  const holdStock = () => {
    services.stockGate.opened = new Promise((resolve) => (releaseStock = resolve));
  };

  beforeAll(async () => {
    services = await startServices(platform);
    gateway = await startGateway({
      platform,
      subgraphs: [services.items, services.stock],
      settings: { Limits: { MaxConcurrentRequests: 1 } },
    });
  });
  afterEach(() => releaseStock());
  afterAll(() => gateway.close().finally(services.close));

  it('gives Apollo Client the first part while the rest is still being fetched', async () => {
    holdStock();
    const client = new ApolloClient({
      cache: new InMemoryCache(),
      link: new HttpLink({ uri: gateway.url }),
      incrementalHandler: new Defer20220824Handler(),
    });
    let latest: any;
    client.watchQuery({ query: gql(QUERY) }).subscribe((result) => (latest = result));
    await eventually(() =>
      expect(latest.data).toEqual({ item: { __typename: 'Item', name: 'lamp' } }),
    );
    releaseStock();
    await eventually(() => expect(latest).toMatchObject({ ...WHOLE, loading: false }));
    client.stop();
  });

  it('writes a whole multipart body, which no cache may keep', async () => {
    const { text, headers } = await gateway.post({ query: QUERY }, IN_PARTS);
    expect(headers.get('content-type')).toBe('multipart/mixed; boundary="-"; deferSpec=20220824');
    expect(headers.get('cache-control')).toContain('no-store');
    expect(text.endsWith('\r\n-----\r\n')).toBe(true);
    expect(partsOf(text)).toEqual([
      { data: { item: { name: 'lamp' } }, hasNext: true },
      { incremental: [{ data: { stock: 30 }, path: ['item'], label: 'later' }], hasNext: false },
    ]);
  });

  it('gives one whole response to a client that does not accept parts', async () => {
    expect(await gateway.query(QUERY)).toEqual(WHOLE);
    expect((await connect('ws', gateway.url).subscribe(QUERY).ended()).results).toEqual([WHOLE]);
  });

  it('frees the place of a client that leaves between parts', async () => {
    holdStock();
    const response = await fetch(`${gateway.url}?query=${encodeURIComponent(QUERY)}`, {
      headers: IN_PARTS,
    });
    expect((await gateway.post({ query: '{ __typename }' })).status).toBe(429);
    await response.body!.cancel();
    await eventually(async () =>
      expect((await gateway.post({ query: '{ __typename }' })).status).toBe(200),
    );
  });
});
