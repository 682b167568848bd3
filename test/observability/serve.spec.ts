import { spawnSync } from 'node:child_process';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { closeAfterEach } from '../graph/support.js';
import { eventually } from '../support/eventually.js';
import { serveGateway, type ServedGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import type { TestSubgraph } from '../support/subgraph.js';
import { repeat, startService, trafficOf } from '../traffic/support.js';

const use = closeAfterEach();
const env = { NO_COLOR: undefined };
const FORGED = 'a" outcome=success \u009b31m';
let books: TestSubgraph;

beforeAll(async () => void (books = await startService('books')));
afterAll(() => books.close());

describe('serve --workers, with JSON lines and an access log', () => {
  let gateway: ServedGateway;
  let admin: string;
  const entries = (context: string) =>
    gateway
      .log()
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line))
      .filter((entry) => entry.context === context);

  beforeAll(async () => {
    const Port = await unusedPort();
    admin = `http://127.0.0.1:${Port}`;
    const args = ['--workers', '2', '--log-format', 'json', '--access-log'];
    const settings = { Admin: { Port }, Observability: { Debug: true } };
    gateway = await serveGateway({ subgraphs: [books], settings, args, env });
    await eventually(() => expect(entries('Gateway')).toHaveLength(2), 50_000);
    const headers = { 'apollographql-client-name': FORGED, connection: 'close' };
    await repeat(4, (at) =>
      gateway.query(
        'query Shelf { books(text: "secret") }',
        {},
        { ...headers, 'x-request-id': `r${at}` },
      ),
    );
  });
  afterAll(() => gateway.close());

  it("logs each operation once, with no value of the client's", async () => {
    await eventually(() => expect(entries('Access')).toHaveLength(4));
    expect(entries('Access').find(({ requestId }) => requestId === 'r0')).toMatchObject({
      level: 'info',
      message: expect.stringContaining('operation=Shelf'),
      type: 'query',
      operation: 'Shelf',
      client: 'a" outcome=success ?31m',
      outcome: 'success',
      ms: expect.any(Number),
    });
    expect(new Set(entries('Access').map(({ pid }) => pid)).size).toBe(2);
    expect(gateway.log()).not.toContain('secret');
  });

  it('shows the traffic and metrics of one replica, whichever worker is asked', async () => {
    const traffic = trafficOf(admin);
    await eventually(() =>
      repeat(4, async () => expect((await traffic.series()).totals.count).toBe(4)),
    );
    const replicas = await traffic.replicas();
    expect(replicas).toMatchObject([{ workers: 2, isSelf: true }]);
    const metrics = await (await fetch(`${admin}/metrics`)).text();
    expect(metrics).toContain(`schema_info{id="${replicas[0].schemaIds.join()}"} 1\n`);
    expect(metrics).toContain('circuit_state{subgraph="books",state="closed"} 1\n');
    expect(metrics).toMatch(/^nodejs_heap_size_used_bytes [1-9]/m);
    expect(metrics).toMatch(/^nodejs_eventloop_lag_max_seconds \d/m);
  });

  it("leaves the file's other settings of observability in force", async () => {
    const { extensions } = await gateway.query('{ books }', {}, { 'x-federation-debug': 'true' });
    expect(extensions.debug).toBeDefined();
  });

  it("has the supervisor's lines in JSON too", async () => {
    process.kill(entries('Gateway')[0].pid, 'SIGKILL');
    await eventually(() =>
      expect(entries('Supervisor')).toMatchObject([
        { level: 'error', message: expect.stringContaining('starting another') },
      ]),
    );
  });
});

it('keeps to its level, but for the access log, and has no colour in a pipe', async () => {
  const args = ['--log-level', 'warn', '--access-log'];
  const gateway = await use(serveGateway({ subgraphs: [books], args, env }));
  books.answerRaw('down', 503);
  await gateway.query('{ books }', {}, { 'apollographql-client-name': FORGED });
  await gateway.post('{');
  await eventually(() =>
    expect(gateway.log().trim().split('\n')).toEqual([
      expect.stringContaining('WARN [Subgraphs] SUBGRAPH_HTTP_ERROR'),
      expect.stringContaining(
        'client="a\\" outcome=success ?31m" outcome=error code=SUBGRAPH_HTTP',
      ),
      expect.stringMatching(/\[Access\] transport=http outcome=refused code=BAD_REQUEST$/),
    ]),
  );
  expect(gateway.log()).not.toContain('\u001b');
});

it('says in JSON why it could not start', () => {
  const args = ['serve', '--config', 'absent.json', '--log-format', 'json'];
  const { status, stderr } = spawnSync(process.execPath, ['dist/libs/cli/src/main.js', ...args]);
  expect([status, JSON.parse(String(stderr))]).toMatchObject([
    1,
    { level: 'fatal', message: expect.stringContaining('absent.json') },
  ]);
});
