import { afterEach, expect, it } from '@jest/globals';
import { UnauthorizedException } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { PluginHost } from '../../libs/gateway/src/core/index.js';
import { GatewayPlugin } from '../../libs/gateway/src/index.js';
import { federation2 } from '../support/example-graph.js';
import { startGateway, type AppGateway, type AppSetup } from '../support/gateway.js';
import { codesOf, useClinic } from './clinic.js';

const clinic = useClinic();
let gateway: AppGateway;
const start = async (setup: AppSetup) => {
  gateway = await startGateway({ subgraphs: clinic.subgraphs, ...setup });
};
afterEach(() => gateway.close());

it('with nothing configured runs no hook, and grants and shows nothing that is marked', async () => {
  await start({});
  expect(gateway.app.get(PluginHost)).toMatchObject({
    onRequest: undefined,
    onOperation: undefined,
    onPlan: undefined,
    aroundSubgraphCall: undefined,
    onComplete: undefined,
    presents: false,
  });
  const { data } = await gateway.query('{ diary ledger vault cat { fee } }');
  expect(data).toEqual({ diary: null, ledger: null, vault: null, cat: { fee: 30 } });
  expect(codesOf(await gateway.query('{ rota }'))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
});

it("takes claims from the app's own guard", async () => {
  const canActivate = (context: any) => {
    const { req } = context.getArgByIndex(2);
    if (req.headers['x-session']) req.user = { scope: 'admin' };
    return true;
  };
  await start({
    providers: [{ provide: APP_GUARD, useValue: { canActivate } }],
    options: { claims: ({ origin }: any) => origin.req.user },
  });
  expect(await gateway.query('{ ledger }', {}, { 'x-session': '1' })).toEqual({
    data: { ledger: 'ledger' },
  });
  expect(codesOf(await gateway.query('{ ledger }'))).toEqual(['UNAUTHENTICATED']);
});

it('takes the profile from a plugin, else the function, else the default', async () => {
  @GatewayPlugin()
  class Chooser {
    onRequest(request: any) {
      request.profile = request.headers['x-plugin'];
    }
  }
  const profile = async ({ headers }: any) => {
    if (headers['x-view'] === 'banned') throw new UnauthorizedException();
    return headers['x-view'];
  };
  await start({ providers: [Chooser], options: { profile, visibility: { default: 'public' } } });
  const statusAndCodes = async (headers = {}) => {
    const { status, body } = await gateway.post({ query: '{ rota }' }, headers);
    return [status, ...codesOf(body)];
  };
  expect(await statusAndCodes({ 'x-view': 'staff' })).toEqual([200]);
  expect(await statusAndCodes({ 'x-plugin': 'staff', 'x-view': 'public' })).toEqual([200]);
  expect(await statusAndCodes()).toEqual([200, 'GRAPHQL_VALIDATION_FAILED']);
  expect(await statusAndCodes({ 'x-view': 'Staff' })).toEqual([403, 'FORBIDDEN']);
  expect(await statusAndCodes({ 'x-plugin': 'other' })).toEqual([403, 'FORBIDDEN']);
  expect(await statusAndCodes({ 'x-view': 'banned' })).toEqual([401, 'UNAUTHENTICATED']);
});

it('asks only for the policies in an operation, and runs nothing if that fails', async () => {
  const policy = () => Promise.reject(new Error('The policy store is down'));
  await start({ options: { policy } });
  const { status, text } = await gateway.post({ query: '{ ping vault }' });
  expect([status, clinic.pets.requests]).toEqual([500, []]);
  expect(text).not.toContain('policy store');
  expect(await gateway.query('{ ping }')).toEqual({ data: { ping: 'pong' } });
});

it('moves a field for the requests that have its @override label on', async () => {
  const sdl = federation2('type Query { ping: String @override(from: "pets", label: "moved") }');
  clinic.billing.answerRaw('{"data":{"ping":"from next"}}');
  await start({
    subgraphs: [clinic.pets, { name: 'next', url: clinic.billing.url, sdl }],
    options: { overrideLabels: ({ headers }: any) => headers['x-labels']?.split(',') },
  });
  const pingWith = async (headers = {}) => (await gateway.query('{ ping }', {}, headers)).data.ping;
  expect(await pingWith({ 'x-labels': 'other,moved' })).toBe('from next');
  expect(await pingWith()).toBe('pong');
});
