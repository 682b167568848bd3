import { writeFile } from 'node:fs/promises';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { Injectable, Module, Scope, UnauthorizedException } from '@nestjs/common';
import { GatewayPlugin } from 'nest-federation/gateway';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';
import { TRANSPORTS } from './clients.js';
import { codeOf, useShop } from './shop.js';

const shop = useShop();

@Injectable()
class Journal {
  entries: string[] = [];
  rootFields: string[][] = [];
}

@GatewayPlugin()
class Recorder implements GatewayPlugin {
  constructor(private readonly journal: Journal) {}

  onRequest(request: any) {
    this.journal.entries.push('request');
    if (request.headers['x-refuse']) throw new UnauthorizedException('Sign in.');
  }
  async onOperation(_request: unknown, operation: any) {
    this.journal.entries.push(operation.type);
  }
  onPlan(_request: unknown, plan: any) {
    this.journal.entries.push(`plan of ${plan.steps.length}`);
  }
  async onSubgraphCall(call: any, next: () => Promise<unknown>) {
    this.journal.entries.push(`call ${call.fetch.subgraph} as ${call.headers['x-user']}`);
    return call.request.headers['x-stub'] ? { data: { ping: 'stub' } } : next();
  }
  onError(request: any, error: any) {
    if (request.headers['x-crash']) throw new Error('bug in the plugin');
    return { ...error, message: error.message.toUpperCase() };
  }
  onResponse(_request: unknown, result: any) {
    this.journal.entries.push('response');
    result.extensions = { seen: true };
  }
  onComplete() {
    this.journal.entries.push('complete');
  }
  onSchemaChange(schema: any) {
    this.journal.rootFields.push(Object.keys(schema.getQueryType().getFields()));
  }
}

@GatewayPlugin({ order: -1 })
class Identity implements GatewayPlugin {
  onSubgraphCall(call: any, next: () => Promise<unknown>) {
    call.headers['x-user'] = call.request.contextData.user;
    return next();
  }
}

@GatewayPlugin()
class SwitchedOff implements GatewayPlugin {
  enabled = false;
  onRequest() {
    throw new Error('A plugin that is off was called.');
  }
}

@Module({ providers: [Journal, Recorder, Identity, SwitchedOff] })
class PluginsModule {}

describe('plugins in any module', () => {
  let gateway: AppGateway;
  let journal: Journal;
  beforeAll(async () => {
    gateway = await startGateway({
      subgraphs: [shop.subgraph],
      imports: [PluginsModule],
      settings: { Http: { Batching: true }, ContextData: { user: { Header: 'X-Name' } } },
      options: { context: async ({ headers }: any) => (headers['x-boss'] ? { user: 'boss' } : {}) },
    });
    journal = gateway.app.get(Journal);
  });
  beforeEach(() => void (journal.entries = []));
  afterAll(() => gateway.close());

  it.each(TRANSPORTS)('have their hooks called in order over %s', async (_name, send) => {
    const result = await send(gateway, '{ ping }', { 'x-name': 'ada' });
    expect(result).toEqual({ data: { ping: 'pong' }, extensions: { seen: true } });
    expect(journal.entries.join(', ')).toBe(
      'request, query, plan of 1, call shop as ada, response, complete',
    );
    expect(shop.subgraph.requests[0].headers['x-user']).toBe('ada');
  });

  it('see the context option win over a ContextData header', async () => {
    await gateway.query('{ ping }', {}, { 'x-name': 'ada', 'x-boss': '1' });
    expect(shop.subgraph.requests[0].headers['x-user']).toBe('boss');
  });

  it('see each part of a deferred response, and complete once', async () => {
    const accept = 'multipart/mixed; deferSpec=20220824';
    const query = '{ ping ... @defer { broken } }';
    const { text } = await gateway.post({ query }, { accept, 'x-name': 'ada' });
    expect(text).toContain('OUT OF STOCK');
    await eventually(() => expect(journal.entries.at(-1)).toBe('complete'));
    expect(journal.entries.filter((entry) => entry === 'complete')).toHaveLength(1);
    expect(journal.entries.filter((entry) => entry === 'response').length).toBeGreaterThan(1);
  });

  it('complete once when a subscription ends', async () => {
    const headers = { accept: 'text/event-stream', 'x-name': 'ada' };
    // The subgraph takes no WebSocket, which ends the stream.
    const { text } = await gateway.post({ query: 'subscription { tick }' }, headers);
    expect(text).toContain('event: complete');
    expect(journal.entries.slice(0, 2)).toEqual(['request', 'subscription']);
    expect(journal.entries.filter((entry) => entry === 'complete')).toHaveLength(1);
  });

  it('may refuse an operation', async () => {
    const { status, body } = await gateway.post({ query: '{ ping }' }, { 'x-refuse': '1' });
    expect([status, codeOf(body), body.errors[0].message]).toEqual([
      401,
      'UNAUTHENTICATED',
      'SIGN IN.',
    ]);
    expect(journal.entries).toEqual(['request', 'response', 'complete']);
  });

  it("may respond in a subgraph's place", async () => {
    expect((await gateway.query('{ ping }', {}, { 'x-stub': '1' })).data).toEqual({ ping: 'stub' });
    expect(shop.subgraph.requests).toEqual([]);
  });

  it('let nothing through unformatted when a hook fails', async () => {
    const result = await gateway.query('{ ping broken }', {}, { 'x-crash': '1', 'x-name': 'ada' });
    expect([result.data, result.errors.length, codeOf(result)]).toEqual([
      null,
      1,
      'INTERNAL_SERVER_ERROR',
    ]);
    expect(gateway.log()).toContain('bug in the plugin');
  });

  it('hear of the first schema and of each change', async () => {
    expect(journal.rootFields).toEqual([expect.arrayContaining(['ping'])]);
    const schemaFile = gateway.settingsFile.replace('federations.json', 'shop.graphql');
    await writeFile(schemaFile, 'type Query { fresh: String }');
    await eventually(() => expect(journal.rootFields.slice(1)).toEqual([['fresh']]));
  });
});

it('does not start with a request-scoped plugin, which would never be called', async () => {
  const providers = [{ provide: Identity, useClass: Identity, scope: Scope.REQUEST }];
  await expect(startGateway({ subgraphs: [shop.subgraph], providers })).rejects.toThrow(
    'Identity is not a singleton',
  );
});
