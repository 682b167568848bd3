import { WORKLOADS } from '../graph/workloads.js';
import { withGateways } from './gateway.js';
import { Load, WrongAnswer } from './load.js';
import { figure, megabytes, printTable } from './report.js';
import { inTurns } from './turns.js';

/**
 * Runs the chosen workloads on the chosen contenders, one process each and in turns, and prints a table for each
 * workload. A contender is `{ id, label, launch(), isPeer?, workloads? }`.
 */
export async function compare(title, contenders, workloadNames, run) {
  const names = workloadNames.filter((name) => run.wants('workload', name));
  const chosen = contenders.filter(({ id }) => run.wants('gateway', id));
  if (names.length === 0) return [];
  const launches = [];
  for (const contender of chosen) launches.push(await contender.launch());
  const results = chosen.map(({ id, label, isPeer }) => ({ id, label, isPeer, wrong: [] }));
  await withGateways(launches, async (gateways) => {
    const entrants = chosen.map(({ workloads = names }, index) => ({
      workloads,
      gateway: gateways[index],
      result: results[index],
    }));
    for (const name of names) await measure(entrants, name, run);
    for (const { gateway, result } of entrants) result.peakBytes = gateway.peakBytes;
  });
  for (const name of names) printWorkload(`${title}: ${name}`, results, name);
  if (results.length > 0) {
    printTable(
      `${title}: peak memory`,
      ['Gateway', 'MB'],
      results.map(({ label, peakBytes }) => [label, megabytes(peakBytes)]),
    );
  }
  return results;
}

async function measure(entrants, name, run) {
  console.error(name);
  const right = [];
  for (const { gateway, result } of entrants.filter(({ workloads }) => workloads.includes(name))) {
    const load = await Load.prepare(gateway, WORKLOADS[name], run).catch((error) => {
      if (!result.isPeer || !(error instanceof WrongAnswer)) throw error;
      result.wrong.push(name);
    });
    if (!load) continue;
    right.push({ load, result, meters: { cpu: () => gateway.cpuMilliseconds() } });
    if (run.profile)
      await gateway.profiled(run.profile, `${result.id}-${name}`, () => load.measure(run.seconds));
  }
  const figures = await inTurns(right, run.seconds);
  right.forEach(({ result }, index) => (result[name] = figures[index]));
}

function printWorkload(title, results, name) {
  const first = results.find((result) => result[name])?.[name];
  const rows = results.flatMap(({ label, wrong, [name]: measured }) => {
    if (!measured) return wrong.includes(name) ? [[label, 'wrong answer', '', '', '', '']] : [];
    const { cpu, rate, p99, calls } = measured;
    return [[label, cpu, cpu / first.cpu, rate, p99, calls]];
  });
  if (rows.length === 0) return;
  printTable(
    first ? `${title}, ${figure(first.bytes)} bytes` : title,
    ['Gateway', 'CPU ms', 'Relative CPU', 'Requests/s', 'p99 ms', 'Calls'],
    rows,
  );
}
