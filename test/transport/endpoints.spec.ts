import type { Socket } from 'node:net';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { GatewaySettingsHost } from '../../libs/gateway/src/core/index.js';
import { SubgraphEndpoints } from '../../libs/gateway/src/subgraphs/index.js';
import { eventually } from '../support/eventually.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';

describe('the connections to an address', () => {
  const PONG = { data: { ping: 'pong' } };
  let subgraph: TestSubgraph;
  let endpoints: SubgraphEndpoints;
  let sockets: Socket[];

  beforeEach(async () => {
    const resolvers = { Query: { ping: () => 'pong' } };
    subgraph = await startSubgraph({ name: 'a', sdl: 'type Query { ping: String }', resolvers });
    subgraph.server.keepAliveTimeout = 600_000;
    sockets = [];
    subgraph.server.on('connection', (socket) => sockets.push(socket));
    endpoints = new SubgraphEndpoints(new GatewaySettingsHost({ federationName: 'Test' }));
  });
  afterEach(() => endpoints.close().finally(() => subgraph.close()));

  const ping = () => endpoints.post('a', subgraph.url, '{ ping }');

  it('outlast a reload that keeps it', async () => {
    await ping();
    endpoints.retain(new Map([['a', subgraph.url]]));
    expect(await ping()).toEqual(PONG);
    expect(sockets).toHaveLength(1);
  });

  it('are released when it goes, once their calls are done', async () => {
    await Promise.all([ping(), ping()]);
    const underWay = ping();
    endpoints.retain(new Map([['a', `${subgraph.url}/moved`]]));
    expect(await underWay).toEqual(PONG);
    await eventually(() => expect(sockets.map((socket) => socket.destroyed)).toEqual([true, true]));
  });
});
