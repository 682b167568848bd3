import { equal } from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { ALL_PAGES, crowd, lists, pageRequest, repriceRequest, skewed } from '../graph/traffic.js';
import { delegating, GRAFBASE, grafbase, ours, withGateway } from '../harness/gateway.js';
import { isSuccess, Load, WrongAnswer } from '../harness/load.js';
import { withNestServices } from '../harness/nest-services.js';
import { withRedis } from '../harness/redis.js';
import { printTable } from '../harness/report.js';
import { inTurns } from '../harness/turns.js';

/** Nest services answer far fewer requests in a second than the other sections' subgraphs. */
const LONGER = 1.5;
const PUBLICATION_MILLISECONDS = 30_000;

const totalOf = ({ gateway, services, redis = 0 }) => gateway + services + redis;

/** Each compares stacks of a gateway, services and perhaps a Redis, which share nothing. */
const COMPARISONS = {
  lists: {
    title: 'lists of 20 to 400',
    workload: lists,
    stacks: [
      { label: 'Joined by `_entities`', launch: ours },
      { label: 'Joined by `@delegate`', joining: 'delegate', launch: delegating },
    ],
    judge: (targets, [entities, delegated]) =>
      targets.atMost(
        "lists: services' CPU, `@delegate` over `_entities`",
        delegated.services / entities.services,
        1.5,
      ),
  },
  crowd: {
    title: '16 clients ask the same',
    workload: crowd,
    stacks: [
      {
        label: 'nest-federation, `Deduplicate`',
        launch: (subgraphs) => ours(subgraphs, { SubgraphCalls: { Deduplicate: true } }),
      },
      { label: 'nest-federation, by default', launch: ours },
      { label: GRAFBASE, launch: grafbase },
    ],
    judge: (targets, [own, , theirs]) =>
      targets.atMost(
        "crowd: services' CPU, ours over Grafbase's",
        own.services / theirs.services,
        1.1,
      ),
  },
  cached: {
    title: 'skewed keys, and one write in 100',
    workload: skewed,
    stacks: [
      { label: 'With the cache', settings: { Cache: { Enabled: true } } },
      { label: 'Without', settings: {} },
    ].map(({ label, settings }) => ({
      label,
      hasRedis: true,
      launch: (_subgraphs, Redis) => ours([], { Redis, ...settings }),
      before: readEveryPage,
      after: readOwnWrite,
    })),
    judge: (targets, [cached, uncached]) =>
      targets.atLeast(
        'cached: CPU of gateway, services and Redis, uncached over cached',
        totalOf(uncached) / totalOf(cached),
        3,
      ),
  },
};

export async function services(run) {
  for (const [name, { title, workload, stacks, judge }] of Object.entries(COMPARISONS)) {
    if (!run.wants('workload', name)) continue;
    console.error(`Nest services: ${name}`);
    const costs = await withStacks(stacks, (started) => measure(name, started, workload, run));
    printTable(
      `Nest services: ${title}`,
      ['Set-up', 'Gateway CPU ms', "Services' CPU ms", 'Redis CPU ms', 'Total', 'Calls'],
      costs.map((cost, index) => {
        const { gateway, services, redis = '', calls } = cost;
        return [stacks[index].label, gateway, services, redis, totalOf(cost), calls];
      }),
    );
    judge(run.targets, costs);
  }
}

async function measure(name, stacks, workload, run) {
  const longer = { ...run, warmUpSeconds: run.warmUpSeconds * LONGER };
  const contenders = [];
  for (const { gateway, meters, before } of stacks) {
    await before?.(gateway, run);
    contenders.push({ meters, load: await Load.prepare(gateway, workload(), longer) });
  }
  const costs = await stacks[0].gateway.profiled(run.profile, `services-${name}`, () =>
    inTurns(contenders, run.seconds * LONGER),
  );
  for (const { gateway, after } of stacks) await after?.(gateway);
  return costs;
}

function withStacks([first, ...others], use) {
  if (!first) return use([]);
  const start = (url, redis) =>
    withNestServices({ joining: first.joining, redis: url }, (subgraphs, services) =>
      withGateway(first.launch(subgraphs, url), (gateway) => {
        const meters = {
          gateway: () => gateway.cpuMilliseconds(),
          services: () => services.cpuMilliseconds(),
          calls: () => services.ask('calls'),
          ...(redis && { redis: redis.cpuMilliseconds }),
        };
        return withStacks(others, (rest) => use([{ ...first, gateway, meters }, ...rest]));
      }),
    );
  return first.hasRedis ? withRedis(start) : start();
}

/** A cache that has long been running has seen each page. The first also waits for the publications. */
async function readEveryPage(gateway, { isQuick }) {
  const deadline = Date.now() + PUBLICATION_MILLISECONDS;
  for (const request of isQuick ? ALL_PAGES.slice(0, 5) : ALL_PAGES) {
    for (let answer; !isSuccess((answer = await gateway.post(JSON.stringify(request))));) {
      if (Date.now() > deadline) throw new WrongAnswer(answer);
      await sleep(100);
    }
  }
}

/** A cache that missed its invalidations would be cheap too. */
async function readOwnWrite(gateway) {
  await gateway.query(pageRequest(0));
  await gateway.query(repriceRequest(0, 1));
  const { data } = await gateway.query(pageRequest(0));
  equal(data.items[0].price, 1, 'A read after a write gave the old value.');
}
