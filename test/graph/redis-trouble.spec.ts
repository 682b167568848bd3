import { describe, expect, it } from '@jest/globals';
import { GatewayHealthIndicator } from '../../libs/gateway/src/public.js';
import { eventually } from '../support/eventually.js';
import { readReply, type TestGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startSubgraph } from '../support/subgraph.js';
import { federationPerTest } from './federation.js';
import { fieldsOf, reportOf, untilFields } from './support.js';

const federation = federationPerTest();
const { redis } = federation;
const readiness = async ({ origin }: TestGateway) =>
  readReply(await fetch(`${origin}/health/ready`));

describe('a replica that starts', () => {
  it('serves a polled subgraph that is down, as its peers do', async () => {
    await federation.service('orders', 'type Query { total: Int }');
    const polled = await federation.use(
      startSubgraph({ name: 'sky', sdl: 'type Query { sky: Int }' }),
    );
    const subgraphs = [{ name: 'sky', url: polled.url, settings: { Poll: true } }];
    await untilFields(await federation.gateway({ subgraphs }), ['sky', 'total']);
    const isShared = async () =>
      expect((await federation.registry.polled.read(federation.name)).has('sky')).toBe(true);
    await eventually(isShared);
    await polled.close();
    await redis.command('FLUSHALL');
    await eventually(isShared);

    const replica = await federation.gateway({ subgraphs });
    expect(await fieldsOf(replica)).toEqual(['sky', 'total']);
    expect(reportOf(replica, 'sky')?.state).toBe('missing');
  });

  it('is not ready with only its own files, while Redis may hold more', async () => {
    await redis.stop();
    const subgraphs = [
      {
        name: 'own',
        url: `${redis.url.replace('redis', 'http')}/graphql`,
        sdl: 'type Query { own: Int }',
      },
    ];
    const gateway = await federation.gateway({ subgraphs, waitUntilReady: false });
    expect(await readiness(gateway)).toMatchObject({
      status: 503,
      body: { status: 'waiting for Redis', redis: 'unreachable' },
    });
    await redis.start();
    await eventually(async () => expect((await readiness(gateway)).body).toEqual({ status: 'ok' }));
    expect(gateway.log()).toContain('Redis is back');
  });
});

it('goes on running only registered operations when Redis is emptied', async () => {
  await federation.service('orders', 'type Query { total: Int }', { Query: { total: () => 1 } });
  const { operations } = federation.registry;
  await eventually(() => operations.register(federation.name, new Map([['total', '{ total }']])));
  const gateway = await federation.gateway({ settings: { PersistedQueries: { Mode: 'only' } } });
  await redis.command('FLUSHALL');
  expect((await gateway.post({ documentId: 'total' })).body).toEqual({ data: { total: 1 } });
  expect((await gateway.post({ documentId: 'other' })).status).toBe(403);
  expect(await operations.registered(federation.name, 'total')).toBe('{ total }');
});

it.each([
  [
    'out of memory',
    () => redis.command('CONFIG', 'SET', 'maxmemory', 1),
    () => redis.command('CONFIG', 'SET', 'maxmemory', 0),
  ],
  [
    'read-only',
    async () => redis.command('REPLICAOF', '127.0.0.1', await unusedPort()),
    () => redis.command('REPLICAOF', 'NO', 'ONE'),
  ],
])('says once that Redis is %s, and that it is back', async (cause, harm, mend) => {
  await federation.service('orders', 'type Query { total: Int }');
  const gateway = await federation.gateway();
  await federation.use({ close: mend });
  await harm();
  await eventually(async () =>
    expect(await readiness(gateway)).toMatchObject({ status: 200, body: { redis: cause } }),
  );
  expect(gateway.app.get(GatewayHealthIndicator).isHealthy().gateway).toMatchObject({
    status: 'up',
    redis: cause,
  });
  await mend();
  await eventually(() => expect(gateway.log()).toContain('Redis is back'));
  expect((await readiness(gateway)).body).toEqual({ status: 'ok' });
  const lines = gateway
    .log()
    .split('\n')
    .filter((line) => line.includes('Redis at'));
  expect(lines).toEqual([expect.stringContaining(cause)]);
});
