import { expect, it } from '@jest/globals';
import { getIntrospectionQuery } from 'graphql';
import { federationPerTest } from '../graph/federation.js';
import { eventually } from '../support/eventually.js';
import { expectLevel, serveProbed, type Holdings } from './probed-gateway.js';
import { CheckedClients, startServices } from './soak-world.js';

/** `npm run soak` asks for 500. */
const CHANGES = Number(process.env.SOAK_CHANGES ?? 60);
/** Redis and the subgraph are each killed once in every stretch of this many changes. */
const STRETCH = Math.min(CHANGES, 100);

const federation = federationPerTest();

it(
  `answers rightly through ${CHANGES} schema changes and the deaths of Redis and a subgraph`,
  async () => {
    const started = Date.now();
    const { redis, use } = federation;
    const { stock, publishRevision, publishBroken } = await startServices(federation, CHANGES);
    await publishRevision(0);
    const settings = { FederationName: federation.name, Redis: redis.url };
    const gateways = await Promise.all([1, 2].map(() => use(serveProbed(settings))));
    const untilServed = (revision: number) =>
      eventually(async () => {
        for (const gateway of gateways) {
          const answer = await gateway.query(`{ now: r${revision} item(id: 1) { stock } }`);
          expect(answer.data?.now).toBe(revision);
        }
      });
    await untilServed(0);
    const clients = await use(new CheckedClients(gateways));

    const counts = { broken: 0, redisDeaths: 0, subgraphDeaths: 0 };
    const samples: Holdings[][] = [];
    for (let change = 1; change <= CHANGES; change++) {
      if (change % 7 === 3 && change < CHANGES) await publishBroken(++counts.broken);
      else {
        await publishRevision(change);
        // Every fifth is followed at once by the next, to make a burst.
        if (change % 5 !== 1) await untilServed(change);
      }
      await clients.advance(20);

      if (change % STRETCH === 10) {
        await redis.stop();
        await clients.advance();
        await redis.start();
        counts.redisDeaths++;
      }
      if (change % STRETCH === 20) {
        clients.stockMayFail = true;
        await stock.close();
        counts.subgraphDeaths++;
      }
      if (change % STRETCH === 25) {
        await stock.listen();
        await clients.expectStockBack();
      }
      if (change === Math.round(CHANGES / 2) || change === CHANGES) {
        samples.push(await Promise.all(gateways.map((gateway) => gateway.measure())));
      }
    }
    await untilServed(CHANGES);
    await clients.close();

    const { answered, degraded, wrong } = clients;
    if (process.env.SOAK_CHANGES) {
      const seconds = Math.round((Date.now() - started) / 1000);
      const [halfway, atEnd] = samples;
      const figures = {
        seconds,
        ...counts,
        answered,
        degraded,
        wrong: wrong.length,
        halfway,
        atEnd,
      };
      process.stdout.write(`${JSON.stringify(figures, null, 2)}\n`);
    }
    expect(wrong.slice(0, 5)).toEqual([]);
    expect(degraded).toBeGreaterThan(0);
    const [first, second] = await Promise.all(
      gateways.map(({ query }) => query(getIntrospectionQuery())),
    );
    expect(first.data.__schema.types.length).toBeGreaterThan(40);
    expect(second).toEqual(first);
    gateways.forEach((_, index) => expectLevel(samples[0][index], samples[1][index]));
  },
  120_000 + CHANGES * 1_000,
);
