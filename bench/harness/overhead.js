import { WORKLOADS } from '../graph/workloads.js';
import { ours, withGateway } from './gateway.js';
import { Load } from './load.js';
import { printTable } from './report.js';

const WARM_UP_ROUNDS = 4;
const ROUNDS_PER_SECOND = 12;
const TURN_SECONDS = 0.25;
/** After an edit, while plans are made again. */
const SETTLING_SECONDS = 0.1;

/**
 * Gives the percentage of CPU that each of `variants`, which are settings by name, takes beyond the
 * first. Measured on the small workload, where a fixed cost for each request shows most.
 *
 * Two processes with equal settings can differ by a tenth for as long as they run. So one gateway
 * is given each variant in turn, by edits to its settings file.
 */
export async function overheadOf({ title, subgraphs, variants }, run) {
  const names = Object.keys(variants);
  const launches = names.map((name) => ours(subgraphs, variants[name]));
  const rounds = await withGateway(launches.at(-1), async (gateway) => {
    const load = await Load.prepare(gateway, WORKLOADS.small, run);
    const round = async () => {
      const cpus = [];
      for (const launch of launches) {
        await gateway.reconfigure(launch);
        await load.measure(SETTLING_SECONDS);
        cpus.push((await load.measure(TURN_SECONDS)).cpu);
      }
      return cpus;
    };
    const measured = [];
    while (measured.length < WARM_UP_ROUNDS + run.seconds * ROUNDS_PER_SECOND)
      measured.push(await round());
    return measured.slice(WARM_UP_ROUNDS);
  });

  const rows = names.map((name, index) => {
    const { ratio, margin } = meanRatio(rounds.map((cpus) => cpus[index] / cpus[0]));
    return [name, mean(rounds.map((cpus) => cpus[index])), (ratio - 1) * 100, margin * 100];
  });
  printTable(title, ['Settings', 'CPU ms', 'Extra %', 'Give or take'], rows);
  return Object.fromEntries(rows.map(([name, , extra]) => [name, extra]));
}

/** The geometric mean, and half the width of its 95% confidence interval. */
function meanRatio(ratios) {
  const logs = ratios.map(Math.log);
  const middle = mean(logs);
  const variance = mean(logs.map((log) => (log - middle) ** 2));
  return { ratio: Math.exp(middle), margin: 2 * Math.sqrt(variance / (logs.length - 1)) };
}

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
