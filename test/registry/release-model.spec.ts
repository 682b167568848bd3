import { afterAll, beforeAll, expect, it, jest } from '@jest/globals';
import { Redis } from 'ioredis';
import { firstValueFrom } from 'rxjs';
import { loadGatewaySettings } from '../../libs/config/src/index.js';
import { AddressBook, createSupergraphSource } from '../../libs/graph/src/index.js';
import { RedisRegistry } from '../../libs/registry/src/index.js';
import { closeAfterEach } from '../graph/support.js';
import { eventually } from '../support/eventually.js';
import { Random } from '../support/random.js';
import { type RedisServer, startRedis } from '../support/redis.js';
import { startRelay } from '../support/tcp-relay.js';
import { type Instance, type Release, ReleaseModel } from './release-model.js';

const SEEDS = Number(process.env.RELEASE_SEEDS ?? 6);
const STEPS = 40;
/** No lease runs out by itself: the test renews them by a fake timer, and ends the dead ones. */
const TTL_MS = 3_600_000;

const use = closeAfterEach();
let redis: RedisServer;
let client: Redis;

beforeAll(async () => {
  redis = await startRedis();
  client = new Redis(redis.url);
  const timers = ['Timeout', 'Immediate'].flatMap((kind) => [`set${kind}`, `clear${kind}`]);
  jest.useFakeTimers({ doNotFake: [...timers, 'Date', 'nextTick', 'queueMicrotask'] as any });
});
afterAll(async () => {
  jest.useRealTimers();
  client.disconnect();
  await redis.close();
});

const definitionOf = ({ label, field, url }: Release) => ({
  name: 'a',
  document: `type Query { common: Int, ${field}: Int }`,
  extensionDocuments: [],
  version: label,
  url,
});

/** The part of a gateway that decides what is served. */
async function startGraph() {
  const registry = new RedisRegistry(redis.url);
  const options = { federationName: 'Shop', redis: redis.url };
  const source = createSupergraphSource(
    { current: loadGatewaySettings({ file: false, options }), options: {} },
    { registry, addresses: new AddressBook(), post: () => Promise.reject(new Error()), warn() {} },
  );
  await source.watch(() => {});
  return {
    async served() {
      await firstValueFrom(registry.watch('Shop'));
      const build = await source.build();
      if (build.composed || build.isEmptied) source.markServed(build);
      const fields = build.composed?.supergraph.schema.getQueryType()?.getFields() ?? {};
      const { url, versions = [] } = build.services.at(0) ?? {};
      return { url, versions, fields: Object.keys(fields).sort() };
    },
    close: () => source.stop().then(() => registry.close()),
  };
}

async function startInstance({ id, release }: Instance) {
  const relay = await startRelay(redis.port);
  const registry = new RedisRegistry(`redis://127.0.0.1:${relay.port}`);
  await registry.hold('Shop', definitionOf(release), { instance: id, ttlMs: TTL_MS }).attempted;
  const close = () => registry.close().then(relay.close);
  return { close, kill: () => relay.close().then(() => registry.close()) };
}

/** Gives the instances that hold a lease, after ending the heartbeats of the dead. */
async function expireDead(living: ReadonlyMap<Instance, unknown>) {
  const { leases = [] } = JSON.parse((await client.hget('{Shop}:services', 'a')) ?? '{}');
  const ids = [...living.keys()].map(({ id }) => id);
  for (const { instance, holder } of leases) {
    if (!ids.includes(instance)) await client.zrem('{Shop}:heartbeats:a', holder);
  }
  return leases.map(({ instance }: any) => instance).sort();
}

it.each(Array.from({ length: SEEDS }, (_, index) => index + 1))(
  'serves and calls what the model of releases does, with seed %i',
  async (seed) => {
    await client.flushall();
    const random = new Random(seed);
    const model = new ReleaseModel();
    const operator = await use(new RedisRegistry(redis.url));
    const living = new Map<Instance, Awaited<ReturnType<typeof startInstance>>>();
    let graph = await use(startGraph());
    let count = 0;

    const newRelease = (): Release => ({
      label: `r${++count}`,
      field: random.pick(['x', 'y', 'z']),
      url: `http://${random.pick(['lb', 'lb', 'blue', 'green'])}/graphql`,
      state: 'in',
      hasRun: false,
      isAbandoned: false,
    });
    const start = async (release: Release) => {
      const instance = { id: `i${++count}`, release, isDead: false };
      living.set(instance, await use(startInstance(instance)));
      model.start(instance);
      return release.label;
    };
    const end = async (isKilled: boolean) => {
      if (living.size === 0) return 'nothing';
      const [instance, process] = random.pick([...living]);
      living.delete(instance);
      await (isKilled ? process.kill() : process.close());
      if (isKilled) instance.isDead = true;
      else model.stop(instance);
      return instance.release.label;
    };
    const actions: Record<string, () => Promise<unknown>> = {
      deploy: () => start(newRelease()),
      restart: () => start(random.pick(model.releases)),
      stop: () => end(false),
      crash: () => end(true),
      async publish() {
        const release = newRelease();
        model.publish(release);
        await operator.publish('Shop', definitionOf(release));
        return release.label;
      },
      async rollback() {
        const target = random.pick([undefined, random.pick(model.releases)]);
        const rollback = operator.rollback('Shop', 'a', target?.label);
        if (model.rollback(target)) await rollback;
        else await expect(rollback).rejects.toThrow('no earlier version');
        return target?.label;
      },
      async deactivate() {
        const release = random.pick([...model.served, random.pick(model.releases)]);
        model.deactivate(release);
        await operator.deactivate('Shop', 'a', release.label);
        return release.label;
      },
      flush: () => client.flushall(),
      'flush, then restart': () => client.flushall().then(actions.restart),
      async 'restart the gateway'() {
        await graph.close();
        graph = await use(startGraph());
      },
    };

    const story: string[] = [];
    for (let step = 0; step < STEPS; step++) {
      const action =
        step === 0 ? 'deploy' : random.pick([...Object.keys(actions), 'stop', 'crash']);
      story.push(`${action} ${String(await actions[action]())}`);
      model.settle();
      const { served, instances } = model;
      const own = new Set(served.map(({ field }) => field));
      const expected = {
        url: served.at(0)?.url,
        versions: served.map(({ label }) => label),
        fields: own.size === 0 ? [] : ['common', ...(own.size === 1 ? own : [])],
        leases: instances.map(({ id }) => id).sort(),
      };
      await eventually(async () => {
        const actual = { ...(await graph.served()), leases: await expireDead(living) };
        jest.advanceTimersByTime(TTL_MS / 4);
        expect(actual).toEqual(expected);
      }).catch((cause) => {
        throw new Error(`After: ${story.join('; ')}\n${cause.message}`, { cause });
      });
    }
  },
);
