import { WORKLOADS } from '../graph/workloads.js';
import { ours, withGateways } from '../harness/gateway.js';
import { Load, median } from '../harness/load.js';
import { withRedis } from '../harness/redis.js';
import { printTable } from '../harness/report.js';

const ROUNDS = 15;

/** Measured on the small workload, where a fixed cost for each request shows most. */
export async function usage(run) {
  const rounds = await withRedis((Redis) => {
    const launch = (Enabled) =>
      ours(run.subgraphs.list('federation'), { Redis, Usage: { Enabled } });
    return withGateways([launch(false), launch(true)], ([off, on]) => alternate(off, on, run));
  });
  printTable(
    'Usage counting',
    ['Usage', 'CPU ms'],
    ['off', 'on'].map((state) => [state, median(rounds.map((round) => round[state]))]),
  );
  run.targets.atMost(
    'Usage counting: extra CPU',
    (median(rounds.map(({ off, on }) => on / off)) - 1) * 100,
    3,
    '%',
  );
}

/** Short turns, so that a drift in the machine's speed falls on both alike. */
async function alternate(offGateway, onGateway, run) {
  const off = await Load.prepare(offGateway, WORKLOADS.small, run);
  const on = await Load.prepare(onGateway, WORKLOADS.small, run);
  const turn = async (load) => (await load.measure(run.seconds / 8)).cpu;
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push({ off: await turn(off), on: await turn(on) });
  return rounds;
}
