import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, it } from '@jest/globals';
import { useClinic } from '../access/clinic.js';
import { get } from '../request/clients.js';
import { eventually } from '../support/eventually.js';
import { startGateway, type AppGateway } from '../support/gateway.js';

const clinic = useClinic();
const DEBUG = { 'x-federation-debug': 'true' };
const QUERY = '{ patient: cat { name cost: fee } }';
let gateway: AppGateway;
afterEach(() => gateway.close());

it('gives the plan and its timings only if it is switched on and asked for', async () => {
  gateway = await startGateway({ subgraphs: clinic.subgraphs });
  expect((await gateway.query(QUERY, {}, DEBUG)).extensions).toBeUndefined();
  gateway.writeSettings({ Observability: { Debug: true, DebugQueries: true } });
  await eventually(() => expect(gateway.log()).toContain('Settings reloaded'));
  expect((await gateway.query(QUERY)).extensions).toBeUndefined();

  clinic.pets.respondWith(async (res, _request, resolve) => {
    res.end(await sleep(30, JSON.stringify(await resolve())));
  });
  const { body, text, headers } = await get(gateway, { query: QUERY }, DEBUG);
  const timed = { startMs: expect.any(Number), durationMs: expect.any(Number) };
  const { steps, durationMs } = body.extensions.debug;
  expect(steps).toEqual([
    { id: 0, subgraph: 'pets', dependsOn: [], fields: ['patient'], ...timed },
    { id: 1, subgraph: 'billing', dependsOn: [0], fields: ['patient.cost'], ...timed },
  ]);
  expect(steps[0].durationMs).toBeGreaterThan(20);
  expect(steps[1].startMs).toBeGreaterThanOrEqual(steps[0].durationMs);
  expect(durationMs).toBeGreaterThanOrEqual(steps[1].startMs);
  expect(text).not.toMatch(/chip|_entities|127\.0\.0\.1/);
  expect(headers.get('cache-control')).toBe('no-store');

  const accept = 'multipart/mixed; deferSpec=20220824';
  const parts = await gateway.post(
    { query: '{ cat { ... @defer { fee } } }' },
    { ...DEBUG, accept },
  );
  expect(parts.text.match(/"fields":\["cat\.fee"\],"startMs"/g)).toHaveLength(1);
});

it("shows a step's query only with DebugQueries, and not under roles", async () => {
  const subgraphs = [{ ...clinic.pets, sdl: 'type Query { ping: String }' }];
  const Observability = { Debug: true, DebugQueries: true };
  const queryIs = (expected: unknown) =>
    eventually(async () => {
      const { extensions } = await gateway.query('{ ping }', {}, DEBUG);
      expect(extensions.debug.steps[0].query).toEqual(expected);
    });
  gateway = await startGateway({ subgraphs, settings: { Observability: { Debug: true } } });
  await queryIs(undefined);
  gateway.writeSettings({ Observability });
  await queryIs(expect.stringContaining('ping'));
  gateway.writeSettings({ Observability, Roles: { public_role: '*' } });
  await queryIs(undefined);
});
