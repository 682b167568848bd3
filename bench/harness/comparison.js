import { WORKLOADS } from '../graph/workloads.js';
import { withGateway } from './gateway.js';
import { Load, WrongAnswer } from './load.js';
import { figure, megabytes, printTable } from './report.js';

/**
 * Runs the chosen workloads on the chosen contenders, one process each, and prints a table for each
 * workload. A contender is `{ id, label, launch(), isPeer?, workloads? }`.
 */
export async function compare(title, contenders, workloadNames, run) {
  const names = workloadNames.filter((name) => run.wants('workload', name));
  const results = [];
  if (names.length === 0) return results;
  for (const contender of contenders.filter(({ id }) => run.wants('gateway', id))) {
    const own = names.filter((name) => contender.workloads?.includes(name) ?? true);
    results.push(
      await withGateway(await contender.launch(), (gateway) =>
        measure(contender, gateway, own, run),
      ),
    );
  }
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

async function measure({ id, label, isPeer }, gateway, names, run) {
  const result = { id, label, isPeer, wrong: [] };
  for (const name of names) {
    console.error(`${label}: ${name}`);
    const load = await Load.prepare(gateway, WORKLOADS[name], run).catch((error) => {
      if (!isPeer || !(error instanceof WrongAnswer)) throw error;
      result.wrong.push(name);
    });
    if (!load) continue;
    result[name] = await gateway.profiled(run.profile, `${id}-${name}`, () =>
      load.measure(run.seconds),
    );
  }
  return { ...result, peakBytes: gateway.peakBytes };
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
