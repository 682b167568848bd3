import { WORKLOADS } from '../graph/workloads.js';
import { ours, withGateways } from './gateway.js';
import { Load, median } from './load.js';
import { printTable } from './report.js';
import { inTurns } from './turns.js';

const STARTS = 5;
const TURN_SECONDS = 0.05;
const CONTROL = 'off again, as a control';

/**
 * Runs a gateway for each of `variants`, which are settings by name, and gives the percentage of CPU
 * that each takes beyond the first. Measured on the small workload, where a fixed cost for each request
 * shows most. Two processes of one program differ by a few percent for life, so all are started
 * several times, and a copy of the first shows how much noise is left.
 */
export async function overheadOf({ title, subgraphs, variants }, run) {
  const settings = { ...variants, [CONTROL]: Object.values(variants)[0] };
  const launches = Object.values(settings).map((one) => ours(subgraphs, one));
  const starts = [];
  while (starts.length < (run.isQuick ? 1 : STARTS))
    starts.push(await withGateways(launches, (gateways) => cpuOfEach(gateways, run)));

  const rows = Object.keys(settings).map((name, index) => {
    const extras = starts.map((cpus) => (cpus[index] / cpus[0] - 1) * 100);
    const cpu = median(starts.map((cpus) => cpus[index]));
    return [name, cpu, median(extras), Math.min(...extras), Math.max(...extras)];
  });
  printTable(title, ['Settings', 'CPU ms', 'Extra %', 'Least', 'Most'], rows);
  return Object.fromEntries(rows.map(([name, , extra]) => [name, extra]));
}

async function cpuOfEach(gateways, run) {
  const contenders = [];
  for (const gateway of gateways) {
    const load = await Load.prepare(gateway, WORKLOADS.small, { ...run, warmUpSeconds: 0 });
    contenders.push({ load, meters: { cpu: () => gateway.cpuMilliseconds() } });
  }
  const totals = await inTurns(contenders, run.seconds, Math.ceil(run.seconds / TURN_SECONDS));
  return totals.map(({ cpu }) => cpu);
}
