import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, expect, it } from '@jest/globals';
import { eventually } from '../support/eventually.js';
import type { AppGateway } from '../support/gateway.js';
import { Random } from '../support/random.js';
import { startRedis, type RedisServer } from '../support/redis.js';
import {
  CallWrapper,
  entity,
  invalidate,
  shelf,
  Shop,
  STOCK_SDL,
  tag,
  type,
  wholeStock,
} from './shop.js';

const { PROPERTY_SEED, CACHE_SEEDS = 3 } = process.env;
const SEEDS = PROPERTY_SEED ? [Number(PROPERTY_SEED)] : [...Array(Number(CACHE_SEEDS)).keys()];
const CLIENTS = 4;
const STEPS = 120;
const IDS = [1, 2, 3, 4, 5];
const CALLERS: Record<string, string>[] = [{}, { authorization: 'ann' }, { 'x-tenant': 'acme' }];
/** With any of them, a value may be served for a second at most. */
const POLICIES = ['max-age=1', 'private, max-age=1', 'max-age=0, stale-while-revalidate=1'];
const LIFETIME_MS = 1_000;
const FIELDS = 'id version seenBy maker { id version }';

/** What has happened to one object, and so which of its versions a read may see. */
class History {
  /** When each version was replaced. */
  private readonly replacedAt: number[] = [];
  /** The newest version whose invalidation has returned. */
  invalidated = 0;

  noteWrite() {
    this.replacedAt.push(Date.now());
  }

  oldestAllowed() {
    const expired = this.replacedAt.filter((time) => time < Date.now() - LIFETIME_MS).length;
    return Math.max(expired, this.invalidated);
  }
}

/** Clients that read, write and break things at once, over two replicas. */
class Run {
  readonly problems: string[] = [];
  reads = 0;
  private readonly histories = new Map(
    [...IDS.map((id) => `item ${id}`), 'maker 0', 'maker 1'].map((name) => [name, new History()]),
  );
  private isBreaking = false;

  constructor(
    private readonly redis: RedisServer,
    private readonly replicas: AppGateway[],
  ) {}

  async client(random: Random) {
    for (let step = 0; step < STEPS; step++) {
      const choice = random.next();
      if (choice < 0.8) await this.read(random);
      else if (choice < 0.96) await this.write(random);
      else if (choice < 0.98) this.reload(random);
      else await this.breakRedis(random);
    }
  }

  private async read(random: Random) {
    const query = random.pick([
      shelf(
        random.times(1, 3, () => random.pick(IDS)),
        FIELDS,
      ),
      `{ item(id: ${random.pick(IDS)}) { ${FIELDS} } }`,
      `{ items { ${FIELDS} } }`,
    ]);
    const headers = random.pick(CALLERS);
    const oldest = new Map([...this.histories].map(([name, it]) => [name, it.oldestAllowed()]));
    const response = await random.pick(this.replicas).query(query, undefined, headers);
    this.reads += 1;
    const report = (problem: string) =>
      this.problems.push(`${problem}: ${query} gave ${JSON.stringify(response)}`);
    if (response.errors) return report('It failed');
    for (const item of Object.values<any>(response.data).flat()) {
      if (item.seenBy !== (Object.values(headers)[0] ?? 'nobody')) report("It is another caller's");
      for (const [name, { version }] of [
        [`item ${item.id}`, item],
        [`maker ${item.maker.id}`, item.maker],
      ]) {
        if (version < oldest.get(name)!) report(`${name} must be at least ${oldest.get(name)}`);
      }
    }
  }

  private async write(random: Random) {
    const [name, history] = random.pick([...this.histories]);
    const version = shop.write(name);
    history.noteWrite();
    if (random.chance(0.2)) return;
    const [kind, id] = name.split(' ');
    const typeName = kind === 'item' ? 'Item' : 'Maker';
    const byKey = entity(typeName, { id: Number(id) });
    const byTag = kind === 'item' ? tag(`item-${id}`) : byKey;
    const invalidation = random.pick([byKey, byKey, byTag, byTag, type(typeName), wholeStock]);
    const { status } = await invalidate(random.pick(this.replicas), [invalidation]);
    if (status === 202) history.invalidated = Math.max(history.invalidated, version);
    else if (status !== 503) this.problems.push(`An invalidation gave ${status}`);
  }

  /** Few versions of each, so that a replica often comes back to keys that it has had. */
  private reload(random: Random) {
    const gateway = random.pick(this.replicas);
    if (random.chance(0.5)) {
      const Cache = { Timeout: 100, MaxRedisBytes: random.pick([0, 5_000, 1_000_000]) };
      const SubgraphCalls = { Deduplicate: random.chance(0.5) };
      return gateway.writeSettings(shop.settings({ Redis: this.redis.url, Cache, SubgraphCalls }));
    }
    const sdl = STOCK_SDL + random.pick(['', 'extend type Query { added: Int }']);
    writeFileSync(join(dirname(gateway.settingsFile), 'stock.graphql'), sdl);
  }

  private async breakRedis(random: Random) {
    const { redis } = this;
    const key = `{Test}:${random.pick(['invalidations', 'invalidations:head', 'cache:expiry'])}`;
    const fault = random.pick([
      () => redis.command('CLIENT', 'PAUSE', 150),
      () => redis.command('CLIENT', 'KILL', 'TYPE', 'normal'),
      () => redis.command('FLUSHALL'),
      () => redis.command('DEL', key),
      () => redis.command('SAVE'),
      // It comes back with what was last saved.
      () => redis.restart(),
    ]);
    if (this.isBreaking) return;
    this.isBreaking = true;
    await fault();
    await eventually(async () =>
      expect((await invalidate(this.replicas[0], [tag('none')])).status).toBe(202),
    );
    this.isBreaking = false;
  }
}

const shop = new Shop();
let redis: RedisServer;
beforeAll(() => shop.start());
afterAll(() => shop.close());
afterEach(async () => {
  await shop.closeGateways();
  await redis.close();
});

it.each(SEEDS)("no read is too old, invalidated or another caller's, for seed %i", async (seed) => {
  shop.reset();
  redis = await startRedis();
  const random = new Random(`responses ${seed}`);
  shop.beforeResponse = async (_body, res) => {
    res.setHeader('cache-control', random.pick(POLICIES));
    // The data is read by now, so a delay lets writes and invalidations overtake it.
    if (random.chance(0.3)) await sleep(random.int(1, 30));
  };
  const settings = { Redis: redis.url, Cache: { Timeout: 100 } };
  const replicas = [
    await shop.gateway(settings),
    await shop.gateway(
      { ...settings, SubgraphCalls: { Deduplicate: true } },
      { providers: [CallWrapper] },
    ),
  ];
  const run = new Run(redis, replicas);
  await Promise.all(
    Array.from({ length: CLIENTS }, (_, client) => run.client(new Random(`${seed} ${client}`))),
  );
  expect(run.problems.slice(0, 3)).toEqual([]);
  expect(shop.stock.requests.length).toBeLessThan(run.reads);
});
