import { WORKLOADS } from '../graph/workloads.js';
import { ours, withGateways } from './gateway.js';
import { Load, median } from './load.js';
import { printTable } from './report.js';

const ROUNDS = 15;

/**
 * Runs a gateway for each of `variants`, which are settings by name, and gives the percentage of CPU
 * that each takes beyond the first. Measured on the small workload, where a fixed cost for each request
 * shows most, and in short turns, so that a drift in the machine's speed falls on all alike.
 */
export async function overheadOf({ title, subgraphs, variants }, run) {
  const names = Object.keys(variants);
  const launches = names.map((name) => ours(subgraphs, variants[name]));
  const rounds = await withGateways(launches, async (gateways) => {
    const loads = [];
    for (const gateway of gateways) loads.push(await Load.prepare(gateway, WORKLOADS.small, run));
    const measured = [];
    while (measured.length < ROUNDS) {
      const round = [];
      for (const load of loads) round.push((await load.measure(run.seconds / 8)).cpu);
      measured.push(round);
    }
    return measured;
  });
  const extraOf = (index) => (median(rounds.map((cpus) => cpus[index] / cpus[0])) - 1) * 100;
  printTable(
    title,
    ['Settings', 'CPU ms', 'Extra %'],
    names.map((name, index) => [name, median(rounds.map((cpus) => cpus[index])), extraOf(index)]),
  );
  return Object.fromEntries(names.map((name, index) => [name, extraOf(index)]));
}
