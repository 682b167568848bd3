import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { connect, PROTOCOLS } from './clients.js';
import { startServices, type Services } from './nest-services.js';

const EXTENSIONS = `
  extend type Subscription {
    alarm: Int @delegate(schema: "items", path: "tick(topic: \\"alarm\\")")
  }
  extend type Item { twin: Item @delegate(schema: "items", path: "item") }`;

describe.each([
  ['express', 'ws'],
  ['fastify', 'ws'],
  ['express', 'legacy-ws'],
  ['fastify', 'sse'],
] as const)('a gateway on %s that reaches its subgraph by %s', (platform, upstream) => {
  let services: Services;
  let gateway: AppGateway;
  const listeners = (topic = 'tick') => services.events.listenerCount(topic);
  const untilListeners = (count: number, topic?: string) =>
    eventually(() => expect(listeners(topic)).toBe(count));

  beforeAll(async () => {
    services = await startServices(platform);
    const settings = {
      RenameFields: [{ Type: 'Item', Name: 'name', NewName: 'title' }],
      IgnoreFields: [{ Type: 'Subscription', Name: 'text' }],
      // The gateway has to find out by itself which protocol is spoken there.
      ...(upstream === 'legacy-ws' && { SubscriptionUrl: services.items.legacyUrl }),
      ...(upstream === 'sse' && {
        SubscriptionProtocol: 'sse',
        SubscriptionUrl: services.items.sseUrl,
      }),
    };
    gateway = await startGateway({
      platform,
      subgraphs: [{ ...services.items, settings }, services.stock],
      files: { 'gateway.graphql': EXTENSIONS },
      settings: {
        SchemaExtensionFiles: ['gateway.graphql'],
        Headers: { Forward: ['authorization'] },
      },
    });
  });
  beforeEach(() => eventually(() => expect(services.events.eventNames()).toEqual([])));
  afterAll(() => gateway.close().finally(services.close));

  describe.each(PROTOCOLS)('for a %s client', (protocol) => {
    const subscribe = (query: string, variables?: Record<string, unknown>) =>
      connect(protocol, gateway.url).subscribe(query, variables);

    it('completes each event from other subgraphs, and keeps their order', async () => {
      const query =
        'subscription($n: Int!) { it: itemsUpTo(last: $n) { title stock twin { id } } }';
      const { results, error } = await subscribe(query, { n: 40 }).ended();
      expect(error).toBeUndefined();
      expect(results).toEqual(
        Array.from({ length: 40 }, (_, index) => ({
          data: { it: { title: `item ${index + 1}`, stock: (index + 1) * 10, twin: { id: '3' } } },
        })),
      );
    });

    it('serves a delegated subscription', async () => {
      const { results } = subscribe('subscription { alarm }');
      await untilListeners(1, 'alarm');
      services.events.emit('alarm', 5);
      await eventually(() => expect(results).toEqual([{ data: { alarm: 5 } }]));
    });

    it('responds to queries and mutations too', async () => {
      const asked = await subscribe('{ item { stock } }').ended();
      const made = await subscribe('mutation { make(name: "desk") { title stock } }').ended();
      expect(asked.results).toEqual([{ data: { item: { stock: 30 } } }]);
      expect(made.results).toEqual([{ data: { make: { title: 'desk', stock: 40 } } }]);
    });

    it('knows no subscription that is hidden', async () => {
      const { codes } = await subscribe('subscription { text }').ended();
      expect(codes).toEqual(['GRAPHQL_VALIDATION_FAILED']);
    });

    it("passes on a subgraph's own error", async () => {
      const { results } = await subscribe('subscription { locked }').ended();
      expect(results).toMatchObject([
        { errors: [{ message: expect.stringContaining('Not for') }] },
      ]);
    });

    it('gives each caller their own identity', async () => {
      const streams = ['u1', 'u2', 'u1'].map((authorization) =>
        connect(protocol, gateway.url, { headers: { authorization } }).subscribe(
          'subscription { whoami }',
        ),
      );
      await untilListeners(3, 'whoami');
      services.events.emit('whoami');
      await eventually(() => {
        const names = streams.map(({ results }) => results[0].data.whoami.split(' ')[0]);
        expect(names).toEqual(['u1', 'u2', 'u1']);
      });
      await eventually(() => expect(services.items.sockets.size).toBe(upstream === 'sse' ? 0 : 2));
    });

    it('releases the upstream when clients unsubscribe or vanish', async () => {
      const clients = Array.from({ length: 20 }, () => connect(protocol, gateway.url));
      const streams = clients.map((client) => client.subscribe('subscription { tick }'));
      await untilListeners(20);
      for (const stream of streams.slice(0, 10)) stream.stop();
      await untilListeners(10);
      for (const client of clients.slice(10)) client.sockets[0]?.terminate();
      gateway.app.getHttpServer().closeAllConnections();
      await untilListeners(0);
      await eventually(() => expect(services.items.sockets.size).toBe(0));
    });

    it('ends with a clear error when the subgraph is lost', async () => {
      const stream = subscribe('subscription { tick }');
      await untilListeners(1);
      services.events.emit('tick', 1);
      await eventually(() => expect(stream.results).toHaveLength(1));
      services.items.dropConnections();
      const { results, codes } = await stream.ended();
      expect(codes).toEqual(['SUBGRAPH_CONNECTION_LOST']);
      expect(JSON.stringify(results)).not.toContain('127.0.0.1');
    });
  });
});
