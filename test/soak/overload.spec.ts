import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { closeAfterEach } from '../graph/support.js';
import { INIT, openSocket, subscribeTo } from '../streams/clients.js';
import { eventually } from '../support/eventually.js';
import { Crowd, joinOf, startCheapSubgraphs } from './overload-world.js';
import { serveProbed } from './probed-gateway.js';

/** `npm run soak` asks for 90. */
const SECONDS = Number(process.env.SOAK_OVERLOAD_SECONDS ?? 6);
const IS_LONG = SECONDS > 30;
const PATIENCE_MS = 60_000;
const PONG = { data: { ping: 'pong' } };
const OUTCOMES = /^(data|LIMIT_EXCEEDED|SUBGRAPH_BUSY|unread|cut off)$/;

const use = closeAfterEach();

async function serveSmall(settings = {}) {
  const { subgraphs } = await use(startCheapSubgraphs());
  return use(serveProbed(settings, { subgraphs, heapMiB: 256 }));
}

/** Operations a second, with four clients that each wait for their response. */
async function rateOf(crowd: Crowd): Promise<number> {
  await crowd.send();
  const [start, each] = [performance.now(), 5];
  const client = async () => {
    for (let sent = 0; sent < each; sent++) expect(await crowd.send()).toBe('data');
  };
  await Promise.all([1, 2, 3, 4].map(client));
  return (4 * each * 1000) / (performance.now() - start);
}

/** Asks them in turn, so that whatever else the machine does slows them alike. */
async function medianLatencies(crowds: Crowd[]): Promise<number[]> {
  const samples = crowds.map((): number[] => []);
  for (let round = 0; round < 15; round++) {
    for (const [index, crowd] of crowds.entries()) {
      const start = performance.now();
      expect(await crowd.send()).toBe('data');
      samples[index].push(performance.now() - start);
    }
  }
  return samples.map((all) => all.sort((a, b) => a - b)[7]);
}

describe('a gateway with a 256 MB heap', () => {
  it('serves a join over 50,000 items, and refuses one over 850,000', async () => {
    const gateway = await serveSmall();
    const joinOver = (n: number) => use(new Crowd(gateway.url, { query: joinOf(n) }));
    expect(await (await joinOver(850_000)).send()).toBe('LIMIT_EXCEEDED');
    for (const n of [100_000, 200_000]) {
      expect(await (await joinOver(n)).send()).toMatch(/^(data|LIMIT_EXCEEDED)$/);
    }
    expect(await (await joinOver(50_000)).send()).toBe('data');
  });

  it(
    'refuses most of 64,000 subscriptions, serves on, and takes new ones once they have gone',
    async () => {
      const gateway = await serveSmall();
      const subscribe = async (count: number) => {
        const client = await openSocket(gateway.url);
        const ids = Array.from({ length: count }, (_, id) => String(id));
        client.send(INIT, ...ids.map((id) => subscribeTo('subscription { tick }', id)));
        return client;
      };
      const clients: Awaited<ReturnType<typeof subscribe>>[] = [];
      // The sockets first, as in the end they would be refused too.
      for (let count = 0; count < 640; count++) clients.push(await subscribe(0));
      for (const { send } of clients) {
        send(
          ...Array.from({ length: 100 }, (_, id) => subscribeTo('subscription { tick }', `${id}`)),
        );
      }
      const errors = () => clients.flatMap(({ received }) => received.slice(1));
      const count = () => clients.reduce((sum, { received }) => sum + received.length - 1, 0);
      await eventually(() => expect(count()).toBeGreaterThan(50_000), PATIENCE_MS);
      expect(await gateway.query('{ ping }')).toEqual(PONG);
      expect(count()).toBeLessThan(60_000);
      expect(errors().filter((text) => !text.includes('LIMIT_EXCEEDED'))).toEqual([]);

      for (const { socket } of clients) socket.terminate();
      await eventually(async () => {
        const { received, send } = await subscribe(99);
        send(subscribeTo('{ ping }', 'last'));
        await eventually(() => expect(received.join()).toContain('"last"'));
        expect(received.join()).not.toContain('LIMIT_EXCEEDED');
      });
    },
    2 * PATIENCE_MS,
  );

  it(
    `lives through ${SECONDS} s of tenfold load, a hung subgraph, large bodies and clients that do not read`,
    async () => {
      const settings = {
        // The hung calls stay hung, however long a busy machine takes.
        SubgraphCalls: { Timeout: '10m' },
        // The short form has no time to open the thousands of connections that the default needs.
        Limits: IS_LONG ? {} : { MaxConcurrentRequests: 500 },
      };
      const [gateway, spared] = await Promise.all([serveSmall(settings), serveSmall(settings)]);
      const crowd = (operation: object, reads = true, { url } = gateway) =>
        use(new Crowd(url, operation, reads));
      const join = { query: joinOf(5000) };
      const crowds = {
        load: await crowd(join),
        hung: await crowd({ query: '{ never }' }),
        largeBodies: await crowd({
          query: 'query($input: Any) { ping(input: $input) }',
          variables: { input: Array(100_000).fill({ a: [1] }) },
        }),
        notReading: await crowd({ query: '{ blob }' }, false),
      };
      const probe = await crowd({ query: '{ ping }' });
      const rate = await rateOf(crowds.load);
      const before = await gateway.measure();

      // Like a load balancer, it keeps its connection.
      let isOver = false;
      const probing = (async () => {
        for (; !isOver; await sleep(20)) await probe.send();
      })();
      await use({ close: () => void (isOver = true) });

      // These first: once it is saturated, the gateway accepts new connections only slowly.
      for (const [each, count, code] of [
        [crowds.hung, IS_LONG ? 2500 : 300, 'SUBGRAPH_BUSY'],
        [crowds.notReading, 100, 'unread'],
        [crowds.largeBodies, 30, 'LIMIT_EXCEEDED'],
      ] as const) {
        await eventually(() => {
          each.fillTo(count);
          expect(each.outcomes).toHaveProperty(code);
        }, PATIENCE_MS);
      }

      const answeredBefore = probe.outcomes.data;
      const start = performance.now();
      const elapsed = () => performance.now() - start;
      // On a busy machine it takes longer to get that far.
      const hasAnswered = () => probe.outcomes.data > answeredBefore + 5;
      for (let sent = 0; elapsed() < SECONDS * 1000 + (hasAnswered() ? 0 : PATIENCE_MS);) {
        const due = Math.floor((elapsed() / 1000) * rate * 10);
        crowds.load.add(due - sent);
        sent = due;
        crowds.hung.add(1);
        crowds.largeBodies.fillTo(30);
        crowds.notReading.fillTo(100);
        await sleep(50);
      }
      isOver = true;
      await probing;
      for (const each of Object.values(crowds)) each.close();

      expect([gateway.process.exitCode, gateway.process.signalCode]).toEqual([null, null]);
      expect(probe.outcomes.data).toBeGreaterThan(answeredBefore + 5);
      const { data: answered, ...unanswered } = probe.outcomes;
      expect(Object.values(unanswered).reduce((a, b) => a + b, 0)).toBeLessThan(answered / 10);
      for (const { outcomes } of Object.values(crowds)) {
        for (const outcome of Object.keys(outcomes)) expect(outcome).toMatch(OUTCOMES);
      }

      const twins = [await crowd(join), await crowd(join, true, spared)];
      const latencies = await eventually(async () => {
        const [after, normal] = await medianLatencies(twins);
        expect(after).toBeLessThan(normal * 3);
        return { after, normal };
      });
      await eventually(async () => {
        expect((await gateway.measure()).heapMiB - before.heapMiB).toBeLessThan(16);
      });
      if (!process.env.SOAK_OVERLOAD_SECONDS) return;
      const all = Object.entries({ ...crowds, probe }).map(([name, { outcomes }]) => [
        name,
        outcomes,
      ]);
      console.log({ rate, latencies, ...Object.fromEntries(all) });
    },
    SECONDS * 1000 + 5 * PATIENCE_MS,
  );
});
