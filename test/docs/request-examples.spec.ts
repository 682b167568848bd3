import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Injectable } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { GqlExecutionContext } from '@nestjs/graphql';
import { HealthCheckService, TerminusModule } from '@nestjs/terminus';
import { graphql } from 'graphql';
import { createClient, type ClientOptions } from 'graphql-ws';
import { parse } from 'jsonc-parser';
import { WebSocket } from 'ws';
import { GatewayHealthIndicator, GatewayPlugin } from '../../libs/gateway/src/index.js';
import { as, bearer, codesOf, SECRET, sign, useClinic } from '../access/clinic.js';
import { closeAfterEach } from '../graph/support.js';
import { digest, startServices } from '../streams/nest-services.js';
import { writeCertificate } from '../support/certificate.js';
import { examplesOf } from '../support/doc-examples.js';
import { federation2 } from '../support/example-graph.js';
import { tempFolder } from '../support/folder.js';
import { readReply, startGateway, type AppSetup } from '../support/gateway.js';
import { startSubgraph } from '../support/subgraph.js';
import { answerWith, ITEM, startShop } from '../transport/shop.js';
import { optionsIn, runExample } from './run-example.js';

const clinic = useClinic();
const use = closeAfterEach();
const start = (setup: AppSetup) => use(startGateway({ subgraphs: clinic.subgraphs, ...setup }));
const WITH_TOKENS = { Jwt: { Secret: SECRET } };

function setVariable(name: string, value: string) {
  process.env[name] = value;
  return use({ close: () => delete process.env[name] });
}

describe('HTTP', () => {
  const examples = examplesOf('docs/http.md');

  it('takes context data from a header and a function', async () => {
    const sessions = { userOf: async (cookie: string) => `user of ${cookie}` };
    const gateway = await start({
      options: await optionsIn(examples['context.ts'], { sessions }),
      settings: { SchemaExtensionFiles: ['me.graphql'] },
      files: {
        'me.graphql': `extend type Query {
          me: String @delegate(schema: "pets", path: "owner(id: $contextData:currentUserId)")
          tenant: String @delegate(schema: "pets", path: "owner(id: $contextData:tenant)")
        }`,
      },
    });
    const answer = await gateway.query('{ me tenant }', {}, { cookie: 's=1', 'x-tenant': 'acme' });
    expect(answer).toEqual({ data: { me: 'user of s=1', tenant: 'acme' } });
  });

  it('opens CORS', async () => {
    const gateway = await start({ settings: parse(examples['cors.json']) });
    const origin = 'https://shop.example.com';
    const { headers } = await gateway.post({ query: '{ ping }' }, { origin });
    expect(headers.get('access-control-allow-origin')).toBe(origin);
    expect(headers.get('access-control-allow-credentials')).toBe('true');
  });
});

describe('Guards, interceptors and plugins', () => {
  const examples = examplesOf('docs/plugins.md');

  it('has a guard that wants a key, and lets nobody in if none is set', async () => {
    const scope = { Injectable, GqlExecutionContext };
    const { ApiKeyGuard } = await runExample(examples['guard.ts'], scope);
    const gateway = await start({ providers: [{ provide: APP_GUARD, useClass: ApiKeyGuard }] });
    const statusWith = async (headers = {}) =>
      (await gateway.post({ query: '{ ping }' }, headers)).status;
    expect(await statusWith()).toBe(403);
    await setVariable('API_KEY', 'k');
    expect([await statusWith(), await statusWith({ 'x-api-key': 'k' })]).toEqual([403, 200]);
  });

  it('has a plugin that gives each subgraph its token', async () => {
    class TokenService {
      issueFor = async (subgraph: string) => `token for ${subgraph}`;
    }
    const scope = { GatewayPlugin, TokenService };
    const { ServiceTokens } = await runExample(examples['plugin.ts'], scope);
    const gateway = await start({ providers: [TokenService, ServiceTokens] });
    const { data } = await gateway.query('{ header(name: "authorization") }');
    expect(data.header).toBe('token for pets');
  });
});

describe('Access control', () => {
  const examples = examplesOf('docs/access.md');
  const startProducts = () =>
    use(
      startSubgraph({
        name: 'products',
        sdl: `${examples['visibility.graphql']}
          extend type Product { id: ID }
          type Query { products: [Product] }
          type Mutation { restock: String }`,
        resolvers: {
          Query: { products: () => [{ name: 'lamp', margin: 4 }] },
          Mutation: {
            restock: (_root: unknown, _args: unknown, { headers }: any) => headers['x-user-id'],
          },
        },
      }),
    );
  const MARGINS = { data: { products: [{ margin: 4 }] } };

  it('has settings that take roles, a profile and a header from a token', async () => {
    const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    const provider = await use(startSubgraph({ name: 'keys', sdl: 'type Query { unused: Int }' }));
    provider.answerRaw(JSON.stringify({ keys: [publicKey.export({ format: 'jwk' })] }));
    const settings = parse(examples['federations.json']).GraphQLGatewayModuleOptions;
    settings.Jwt.Jwks = [provider.url];
    const gateway = await start({ subgraphs: [await startProducts()], settings });

    const { Issuer: iss, Audience: aud } = settings.Jwt;
    const claims = { iss, aud, sub: 'u1', role: 'staff', profile: 'staff' };
    const staff = bearer(await sign(claims, privateKey, { alg: 'ES256' }));
    const restock = 'mutation { restock }';
    expect((await gateway.query('{ products { name } }')).data.products).toEqual([
      { name: 'lamp' },
    ]);
    expect(codesOf(await gateway.query(restock))).toEqual(['FORBIDDEN']);
    expect(await gateway.query(restock, {}, staff)).toEqual({ data: { restock: 'u1' } });
    expect(await gateway.query('{ products { margin } }', {}, staff)).toEqual(MARGINS);
  });

  it("takes claims from the app's own authentication, and a profile from those", async () => {
    const options = {
      ...(await optionsIn(examples['claims.ts'])),
      ...(await optionsIn(examples['profile.ts'])),
    };
    const canActivate = (host: any) => {
      const req = host.switchToHttp().getRequest();
      req.user = { employee: 'x-badge' in req.headers };
      return true;
    };
    const gateway = await start({
      subgraphs: [await startProducts()],
      options,
      prepare: (app) => app.useGlobalGuards({ canActivate }),
    });
    const query = '{ products { margin } }';
    expect(await gateway.query(query, {}, { 'x-badge': '1' })).toEqual(MARGINS);
    expect(codesOf(await gateway.query(query))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
  });

  it('decides policies and override labels', async () => {
    class Plans {
      allows = (user: unknown, policy: string) => user === 'u1' && policy === 'keyholder';
    }
    const scope = { Plans, BillingModule: class {} };
    const { useFactory } = await optionsIn(examples['policy.ts'], scope);
    const sdl = federation2(
      'type Query { ping: String @override(from: "pets", label: "new-pricing") }',
    );
    clinic.billing.answerRaw('{"data":{"ping":"moved"}}');
    const gateway = await start({
      subgraphs: [clinic.pets, { name: 'next', url: clinic.billing.url, sdl }],
      settings: WITH_TOKENS,
      options: useFactory(new Plans()),
    });
    const dataFor = async (claims: object) =>
      (await gateway.query('{ ping vault }', {}, await as(claims))).data;
    expect(await dataFor({ sub: 'u1', beta: true })).toEqual({ ping: 'moved', vault: 'vault' });
    expect(await dataFor({ sub: 'u2' })).toEqual({ ping: 'pong', vault: null });
  });
});

describe('Observability', () => {
  const examples = examplesOf('docs/observability.md');

  it('has a controller for Terminus', async () => {
    const scope = { Controller, Get, HealthCheckService, GatewayHealthIndicator };
    const { StatusController } = await runExample(examples['status.controller.ts'], scope);
    const { origin } = await start({ imports: [TerminusModule], controllers: [StatusController] });
    const { status, body } = await readReply(await fetch(`${origin}/status`));
    expect([status, body.info.gateway.status]).toEqual([200, 'up']);
  });

  it('shows what the debug header gives', async () => {
    const gateway = await start({ settings: { Observability: { Debug: true } } });
    const headers = { 'X-Federation-Debug': 'true' };
    const { extensions } = await gateway.query('{ cat { name fee } }', {}, headers);
    const anyTime = (key: string, value: unknown) =>
      key.endsWith('Ms') ? expect.any(Number) : value;
    expect(extensions.debug).toEqual(JSON.parse(examples['debug.json'], anyTime));
  });

  it('has a meta query', async () => {
    const gateway = await start({ settings: { Observability: { Meta: true } } });
    const { data } = await gateway.query(examples['meta.graphql']);
    expect(data.meta.fields).toContainEqual({
      typeName: 'Cat',
      name: 'fee',
      services: ['billing'],
    });
  });
});

describe('Calls to subgraphs', () => {
  const examples = examplesOf('docs/subgraph-calls.md');

  it('has settings for headers, and for one subgraph with TLS', async () => {
    const { path, remove } = tempFolder();
    await use({ close: remove });
    const [key, cert] = writeCertificate(path, 'a', 'IP:127.0.0.1').map((file) =>
      readFileSync(file, 'utf8'),
    );
    const payments = createServer(
      { key, cert, ca: cert, requestCert: true },
      ({ headers }, res) => {
        res.end(
          JSON.stringify({
            data: { paid: `${headers['x-gateway-key']} ${headers.authorization}` },
          }),
        );
      },
    );
    await once(await use(payments.listen(0, '127.0.0.1')), 'listening');
    await setVariable('GATEWAY_KEY', 'k');

    const { RemoteSchemas, ...settings } = parse(
      examples['federations.json'],
    ).GraphQLGatewayModuleOptions;
    const url = `https://127.0.0.1:${(payments.address() as AddressInfo).port}/graphql`;
    const sdl = 'type Query { paid: String }';
    const gateway = await start({
      subgraphs: [clinic.pets, { name: 'payments', url, sdl, settings: RemoteSchemas.payments }],
      settings,
      files: { 'ca.pem': cert, 'gateway.pem': cert, 'gateway.key': key },
    });
    answerWith(clinic.pets, { 'x-cost': '2' });
    const query = '{ paid header(name: "authorization") }';
    const { body, headers } = await gateway.post({ query }, { authorization: 'u1' });
    expect(body).toEqual({ data: { paid: 'k undefined', header: 'u1' } });
    expect(headers.get('x-cost')).toBe('2');
  });

  it('has another transport', async () => {
    const bus = {
      request: (_topic: string, { query, variables }: any) =>
        graphql({ schema: clinic.billing.schema, source: query, variableValues: variables }),
    };
    const gateway = await start({ options: await optionsIn(examples['transport.ts'], { bus }) });
    expect(await gateway.query('{ cat { fee } }')).toEqual({ data: { cat: { fee: 30 } } });
    expect(clinic.billing.requests).toEqual([]);
  });
});

it('Faults shows what a timeout gives', async () => {
  const { a, b } = await use(startShop());
  b.respondWith(() => {});
  const stock = { ...b, name: 'stock', settings: { Timeout: 50 } };
  const gateway = await start({ subgraphs: [a, stock] });
  expect(await gateway.query(ITEM)).toEqual(parse(examplesOf('docs/faults.md')['timeout.json']));
});

it('Subscriptions has a client, and settings for a subgraph that speaks SSE', async () => {
  const sdl = `type Query { unused: Int }  type Subscription { orderPlaced: Order }
    type Order { id: ID  customer: Customer }  type Customer { name: String }`;
  const orders = await use(startSubgraph({ name: 'orders', sdl }));
  const event = { data: { orderPlaced: { id: '1', customer: { name: 'Ada' } } } };
  const stream = `event: next\ndata: ${JSON.stringify(event)}\n\nevent: complete\ndata:\n\n`;
  orders.answerRaw(stream, 200, { 'content-type': 'text/event-stream' });
  const upstream = examplesOf('docs/subscriptions.md')['upstream.jsonc'];
  const { RemoteSchemas } = parse(`{${upstream.replace('http://orders/graphql', orders.url)}}`);
  const gateway = await start({
    subgraphs: [{ ...orders, settings: RemoteSchemas.orders }],
    settings: { Headers: { Forward: ['authorization'] } },
  });

  const printed: unknown[] = [];
  const source = examplesOf('docs/subscriptions.md')['client.ts'];
  await runExample(source.replace('localhost:4000', new URL(gateway.url).host), {
    createClient: (options: ClientOptions) =>
      createClient({ ...options, webSocketImpl: WebSocket }),
    token: 't',
    console: { log: (value: unknown) => printed.push(value) },
  });
  expect(printed).toEqual([event]);
  expect(orders.requests[0].headers.authorization).toBe('Bearer t');
});

describe('Uploads and @defer', () => {
  const examples = examplesOf('docs/uploads-and-defer.md');

  it('has a form that uploads a file', async () => {
    const { items, stock } = await use(startServices('express'));
    const settings = parse(`{${examples['uploads.jsonc']}}`);
    const { url } = await start({ subgraphs: [items, stock], settings });
    // The command's flags are read here, so that the tests need no curl.
    const command = examples['upload.sh'];
    const headers = Array.from(command.matchAll(/-H '(.+): (.+)'/g), ([, name, value]) => [
      name,
      value,
    ]);
    const body = new FormData();
    for (const [, name, text, file] of command.matchAll(/-F (\w+)=(?:'(.+)'|@(\S+))/g)) {
      body.append(name, text ?? new File(['pixels'], file, { type: 'image/png' }));
    }
    const reply = await readReply(
      await fetch(url, { method: 'POST', headers: Object.fromEntries(headers), body }),
    );
    expect(reply.body).toEqual({ data: { attach: `photo.png image/png ${digest('pixels')}` } });
  });

  it('shows the parts of a deferred answer', async () => {
    const { a, b } = await use(startShop());
    const gateway = await start({ subgraphs: [a, b] });
    const accept = 'multipart/mixed;deferSpec=20220824';
    const { text } = await gateway.post({ query: examples['defer.graphql'] }, { accept });
    const expected = [examples['first-part.json'], examples['last-part.json']];
    expect(text.match(/^\{.*/gm)?.map((part) => parse(part))).toEqual(
      expected.map((part) => parse(part)),
    );
  });
});
