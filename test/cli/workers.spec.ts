import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from '@jest/globals';
import { closeAfterEach } from '../graph/support.js';
import { eventually } from '../support/eventually.js';
import { serveGateway } from '../support/gateway.js';
import { unusedPort } from '../support/ports.js';
import { startSubgraph } from '../support/subgraph.js';

const use = closeAfterEach();
const times = <T>(count: number, make: () => Promise<T>) =>
  Promise.all(Array.from({ length: count }, make));

/** On a connection of its own, so that the workers take turns. */
function call(url: string, method = 'GET', body?: object) {
  const headers = { authorization: 'Bearer secret', 'content-type': 'application/json' };
  return new Promise<{ status?: number; text: string }>((resolve, reject) => {
    request(url, { method, headers, agent: false }, (response) => {
      text(response).then((text) => resolve({ status: response.statusCode, text }), reject);
    })
      .on('error', reject)
      .end(body && JSON.stringify(body));
  });
}

async function startWorkers({ polls = false } = {}) {
  const subgraph = await use(startSubgraph({ name: 'a', sdl: 'type Query { a: Int }' }));
  const remote = polls ? { name: 'a', url: subgraph.url } : subgraph;
  const Port = await unusedPort();
  const settings = {
    PollInterval: 500,
    Admin: { Port, Token: 'secret' },
    Usage: { Enabled: true, FlushInterval: '1s' },
  };
  const gateway = await use(
    serveGateway({ subgraphs: [remote], settings, args: ['--workers', '2'] }),
  );
  const untilWorkers = (count: number) =>
    eventually(() => {
      const ids = [...gateway.log().matchAll(/\[Nest\] (\d+) .*Listening at/g)];
      expect(ids).toHaveLength(count);
      return ids.map(([, id]) => Number(id));
    }, 50_000);
  const admin = (path: string, method?: string, body?: object) =>
    call(`http://127.0.0.1:${Port}${path}`, method, body);
  const query = () => call(`${gateway.url}?query={a}`);
  return { subgraph, gateway, settings, admin, query, untilWorkers, ids: await untilWorkers(2) };
}

describe('serve --workers', () => {
  it('has one total in /metrics, which does not fall when a worker dies', async () => {
    const { admin, query, ids, gateway } = await startWorkers();
    const read = async () => {
      const { text } = await admin('/metrics');
      const names = [/operations_total\{.*/, /operation_duration_seconds_count.*/, /_ready/];
      return names.map(({ source }) =>
        Number(new RegExp(`^\\w+${source} (\\d+)$`, 'm').exec(text)?.[1]),
      );
    };
    await times(7, query);
    expect(await times(4, read)).toEqual(Array(4).fill([7, 7, 1]));
    process.kill(ids[0], 'SIGKILL');
    await eventually(() => expect(gateway.log()).toContain('starting another'));
    await times(2, query);
    expect(await times(4, read)).toEqual(Array(4).fill([9, 9, 1]));
  });

  it('with no Redis refuses a push, and shows one console', async () => {
    const { admin, query, subgraph } = await startWorkers();
    const submission = {
      name: 'b',
      version: '1',
      type_defs: 'type Query { b: Int }',
      url: subgraph.url,
    };
    const { status, text } = await admin('/schema/push', 'POST', submission);
    expect([status, JSON.parse(text).message]).toEqual([409, expect.stringContaining('Set Redis')]);

    const views = async (path: string) =>
      new Set((await times(6, () => admin(`/console/api/${path}`))).map(({ text }) => text));
    subgraph.answerRaw('down', 503);
    // Enough failures in a row for only one of the workers.
    for (let sent = 0; sent < 5; sent++) await query();
    const outage = expect.stringContaining('responded with an HTTP error');
    await eventually(async () => expect([...(await views('overview'))]).toEqual([outage]));
    subgraph.reset();
    await query();
    await eventually(async () => expect([...(await views('overview'))]).not.toContainEqual(outage));
    await eventually(async () => {
      expect([...(await views('usage?type=Query'))]).toEqual([expect.stringMatching(/":6\b/)]);
    });
  });

  it('closes a connection that was on its way to a worker that is killed', async () => {
    const { query, ids } = await startWorkers();
    process.kill(ids[0], 'SIGSTOP');
    const outcomes: unknown[] = [];
    const all = times(6, () =>
      query()
        .then(
          ({ status }) => status,
          () => 'closed',
        )
        .then((it) => outcomes.push(it)),
    );
    await eventually(() => expect(outcomes).toHaveLength(5)).finally(() =>
      process.kill(ids[0], 'SIGKILL'),
    );
    await all;
    expect(outcomes).toEqual([200, 200, 200, 200, 200, 'closed']);
  });

  it('keeps clients from a new worker until it has a schema', async () => {
    const { gateway, subgraph, query, ids, untilWorkers } = await startWorkers({ polls: true });
    subgraph.respondWith((res, { query }) =>
      query.includes('_') ? res.writeHead(404).end() : res.end('{"data":{"a":1}}'),
    );
    process.kill(ids[0], 'SIGKILL');
    await eventually(() => expect(gateway.log()).toContain('leaves the clients to the others'));
    expect(await times(4, query)).toEqual(Array(4).fill({ status: 200, text: '{"data":{"a":1}}' }));
    subgraph.reset();
    await untilWorkers(3);
  });

  it('replaces a worker with the last good settings, and later each time', async () => {
    const { gateway, settings, ids, untilWorkers } = await startWorkers();
    gateway.writeSettings({ ...settings, Limits: { MaxTokens: 3 }, Http: { Path: '/next-start' } });
    await eventually(() => expect(gateway.log().match(/Settings reloaded/g)).toHaveLength(2));
    writeFileSync(gateway.settingsFile, '{ broken');
    process.kill(ids[0], 'SIGKILL');
    const replacement = (await untilWorkers(3))[2];

    const replies = await times(6, () => call(`${gateway.url}?query={a%20b:a}`));
    for (const { text } of replies) expect(text).toContain('Limits.MaxTokens');
    process.kill(replacement, 'SIGKILL');
    await eventually(() =>
      expect(gateway.log().match(/another in \d+ s/g)).toEqual([
        'another in 1 s',
        'another in 2 s',
      ]),
    );
  });
});
