import { EventEmitter, on } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Int, Resolver, Subscription } from '@nestjs/graphql';
import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import { GatewayPlugin, type GatewayRequest } from '../../libs/gateway/src/index.js';
import { connect, PROTOCOLS } from '../streams/clients.js';
import { eventually } from '../support/eventually.js';
import { federation2 } from '../support/example-graph.js';
import { startGateway, type AppGateway, type AppSetup } from '../support/gateway.js';
import { startSubgraph, type TestSubgraph } from '../support/subgraph.js';
import { as, codesOf, SECRET, secondsFromNow } from './clinic.js';

const VISITS = federation2(`
  directive @visibility(profiles: [String!]!) on FIELD_DEFINITION
  type Query { ping: String }
  type Subscription {
    visit(ward: String): Visit
    rota: Int @visibility(profiles: ["staff"])
  }
  type Visit @key(fields: "id") { id: Int!  notes: String  vet: Vet }
  type Vet { salary: Int }
`);
const BILLING = federation2('type Visit @key(fields: "id") { id: Int!  fee: Int }');
const JWT = { Secret: SECRET };
const VISIT = 'subscription { visit { id notes fee } }';

const events = new EventEmitter();
const gate = { opened: Promise.resolve(), arrivals: 0 };
let subgraphs: TestSubgraph[];
let sockets: { dispose(): unknown };
let gateway: AppGateway;

@Resolver()
class OwnResolver {
  @Subscription(() => Int, { resolve: ([id]) => id })
  own() {
    return on(events, 'visit');
  }
}

beforeAll(async () => {
  const subscribe = () => on(events, 'visit');
  const visit = ([id]: number[]) => ({ id, notes: `notes ${id}`, vet: { salary: 9 } });
  const Subscription = { visit: { subscribe, resolve: visit }, rota: { subscribe } };
  const fee = async ({ id }: any) => {
    gate.arrivals += 1;
    await gate.opened;
    return id * 10;
  };
  subgraphs = [
    await startSubgraph({ name: 'visits', sdl: VISITS, resolvers: { Subscription } }),
    await startSubgraph({ name: 'billing', sdl: BILLING, resolvers: { Visit: { fee } } }),
  ];
  const { schema, server } = subgraphs[0];
  sockets = useServer({ schema }, new WebSocketServer({ server }));
});
afterEach(async () => {
  await gateway.close();
  await eventually(() => expect(events.listenerCount('visit')).toBe(0));
});
afterAll(async () => {
  await sockets.dispose();
  await Promise.all(subgraphs.map((subgraph) => subgraph.close()));
});

async function start(settings: Record<string, unknown>, setup: AppSetup = {}) {
  const providers = [OwnResolver, ...(setup.providers ?? [])];
  gateway = await startGateway({ subgraphs, settings, ...setup, providers });
}

async function untilLogged(text: string, change: () => void) {
  const count = () => gateway.log().split(text).length;
  const before = count();
  change();
  await eventually(() => expect(count()).toBeGreaterThan(before));
}

const edit = (settings: Record<string, unknown>) =>
  untilLogged('Settings reloaded', () => gateway.writeSettings(settings));

const publish = (sdl: string) =>
  untilLogged('Serving schema', () =>
    writeFileSync(join(dirname(gateway.settingsFile), 'visits.graphql'), sdl),
  );

const vetMay = (subscription: unknown) => ({ Jwt: JWT, Roles: { vet: { subscription } } });

/** Holds the billing subgraph's responses back, and gives the function that lets them go. */
function holdBilling() {
  let release = () => {};
  Object.assign(gate, { arrivals: 0, opened: new Promise<void>((done) => (release = done)) });
  return release;
}

describe.each(PROTOCOLS)('an open subscription over %s', (protocol) => {
  async function open(query: string, claims: object | null = { role: 'vet' }, headers = {}) {
    const before = events.listenerCount('visit');
    const credentials = { headers: { ...headers, ...(claims && (await as(claims))) } };
    const stream = connect(protocol, gateway.url, credentials).subscribe(query);
    await eventually(() => expect(events.listenerCount('visit')).toBe(before + 1));
    const untilResults = (count: number) =>
      eventually(() => expect(stream.results).toHaveLength(count));
    return { ...stream, untilResults };
  }

  it.each<[string, Record<string, unknown>, string]>([
    ['another secret', { Jwt: { Secret: `${SECRET}!` } }, 'UNAUTHENTICATED'],
    ['an issuer', { Jwt: { ...JWT, Issuer: 'other' } }, 'UNAUTHENTICATED'],
    ['RequireExpiration', { Jwt: { ...JWT, RequireExpiration: true } }, 'UNAUTHENTICATED'],
    ['roles without its root field', vetMay(['rota']), 'FORBIDDEN'],
    ['roles without its role', { Jwt: JWT, Roles: { nurse: { query: '*' } } }, 'FORBIDDEN'],
    ['no subscriptions', { Subscriptions: { Enabled: false } }, 'BAD_REQUEST'],
    ['an allow list', { PersistedQueries: { Mode: 'only' } }, 'PERSISTED_QUERY_NOT_IN_LIST'],
  ])('ends after an edit to %s', async (_name, settings, code) => {
    await start({ Jwt: JWT });
    const streams = [await open(VISIT), await open('subscription { own }')];
    await edit(settings);
    events.emit('visit', 1);
    for (const stream of streams) {
      const { results, codes } = await stream.ended();
      expect([results.length, codes]).toEqual([1, [code]]);
    }
  });

  it('ends when it has no token and one becomes required', async () => {
    await start({});
    const stream = await open(VISIT, null);
    await edit({ Jwt: { ...JWT, Required: true } });
    expect((await stream.ended()).codes).toEqual(['UNAUTHENTICATED']);
  });

  it('ends when less clock tolerance brings its expiry forward', async () => {
    await start({ Jwt: { ...JWT, ClockTolerance: '1h' } });
    const stream = await open(VISIT, { exp: secondsFromNow(2) });
    await edit({ Jwt: JWT });
    expect((await stream.ended()).codes).toEqual(['UNAUTHENTICATED']);
  });

  it('ends when its profile no longer has the field', async () => {
    await start({ Visibility: { Default: 'staff' } });
    const stream = await open('subscription { rota }', null);
    await edit({ Visibility: { Default: 'public' } });
    expect((await stream.ended()).codes[0]).toBe('SCHEMA_CHANGED');
  });

  it('ends when context data that it lacks becomes required', async () => {
    const sdl = `extend type Subscription {
      mine: Visit @delegate(schema: "visits", path: "visit(ward: $contextData:ward)")
    }`;
    const settings = (Required: boolean) => ({
      SchemaExtensionFiles: ['mine.graphql'],
      ContextData: { ward: { Header: 'x-ward', Required } },
    });
    await start(settings(false), { files: { 'mine.graphql': sdl } });
    const without = await open('subscription { mine { id } }', null);
    const withWard = await open('subscription { mine { id } }', null, { 'x-ward': 'a' });
    await edit(settings(true));
    events.emit('visit', 1);
    expect((await without.ended()).codes).toEqual(['CONTEXT_DATA_MISSING']);
    await eventually(() => expect(withWard.results).toEqual([{ data: { mine: { id: 1 } } }]));
  });

  it('loses nested fields and no event, not even one that is being completed', async () => {
    await start(vetMay('*'));
    const stream = await open('subscription { visit { id notes fee vet { salary } } }');
    const upstream = events.listeners('visit');
    const release = holdBilling();
    events.emit('visit', 1);
    events.emit('visit', 2);
    await eventually(() => expect(gate.arrivals).toBeGreaterThan(0));
    await edit(vetMay({ visit: { id: '*', fee: '*', vet: [] } })).finally(release);
    events.emit('visit', 3);
    await stream.untilResults(3);
    expect(stream.results.map(({ data }) => data.visit)).toEqual(
      [1, 2, 3].map((id) => ({ id, notes: null, fee: id * 10, vet: { salary: null } })),
    );
    expect(codesOf(stream.results[0])).toEqual(['FORBIDDEN', 'FORBIDDEN']);
    expect(events.listeners('visit')).toEqual(upstream);

    await edit(vetMay('*'));
    events.emit('visit', 4);
    await stream.untilResults(4);
    expect(stream.results[3]).toEqual({
      data: { visit: { id: 4, notes: 'notes 4', fee: 40, vet: { salary: 9 } } },
    });
  });

  it('withholds the events that were waiting when its root field was denied', async () => {
    await start(vetMay('*'));
    const stream = await open(VISIT);
    const release = holdBilling();
    events.emit('visit', 1);
    await eventually(() => expect(gate.arrivals).toBe(1));
    await edit(vetMay([])).finally(release);
    const { results, codes } = await stream.ended();
    expect([results.map(({ data }) => data), codes]).toEqual([[{ visit: null }], ['FORBIDDEN']]);
  });

  it('gets each event once through edits that still allow it', async () => {
    await start(vetMay('*'));
    const [remote, own] = [await open(VISIT), await open('subscription { own }')];
    let sent = 0;
    const timer = setInterval(() => events.emit('visit', ++sent), 5);
    try {
      await edit(vetMay(['visit', 'own']));
      await edit({ Jwt: { ...JWT, ClockTolerance: '5s' } });
      await publish(VISITS.replace('ping: String', 'pong: String'));
    } finally {
      clearInterval(timer);
    }
    const ids = Array.from({ length: sent }, (_, index) => index + 1);
    await eventually(() => {
      expect(remote.results.map(({ data }) => data.visit.id)).toEqual(ids);
      expect(own.results.map(({ data }) => data.own)).toEqual(ids);
    });
  });

  it('meets the guards that a new schema adds', async () => {
    const policy = (name: string, { claims }: GatewayRequest) => claims?.sub === name;
    await start({ Jwt: JWT }, { options: { policy } });
    const [anonymous, ada, bob] = [
      await open(VISIT, null),
      await open(VISIT, { sub: 'ada' }),
      await open(VISIT, { sub: 'bob' }),
    ];
    await publish(
      VISITS.replace('String): Visit', '$& @authenticated').replace(
        'notes: String',
        '$& @policy(policies: [["ada"]])',
      ),
    );
    events.emit('visit', 1);
    expect((await anonymous.ended()).codes).toEqual(['UNAUTHENTICATED']);
    await Promise.all([ada.untilResults(1), bob.untilResults(1)]);
    expect(ada.results).toEqual([{ data: { visit: { id: 1, notes: 'notes 1', fee: 10 } } }]);
    expect(bob.results[0].data.visit).toEqual({ id: 1, notes: null, fee: 10 });
  });

  it("keeps what the app's plugins decided, and does not run them again", async () => {
    let runs = 0;
    @GatewayPlugin()
    class Narrowing {
      onRequest(request: GatewayRequest) {
        runs += 1;
        request.access = { ...request.access, scopes: new Set() };
      }
    }
    await start(vetMay('*'), { providers: [Narrowing] });
    await publish(VISITS.replace('notes: String', '$& @requiresScopes(scopes: [["read"]])'));
    const stream = await open(VISIT, { role: 'vet', scope: 'read' });
    await edit(vetMay({ visit: ['id', 'notes'] }));
    events.emit('visit', 1);
    await stream.untilResults(1);
    expect([stream.results[0].data.visit, runs]).toEqual([{ id: 1, notes: null, fee: null }, 1]);
  });
});
