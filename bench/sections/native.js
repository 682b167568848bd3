import { WORKLOADS } from '../graph/workloads.js';
import { GRAFBASE, grafbase, ours, withGateways } from '../harness/gateway.js';
import { Load } from '../harness/load.js';
import { megabytes, printTable } from '../harness/report.js';
import { inTurns } from '../harness/turns.js';

/** The least that Grafbase's CPU over ours may be. */
const TARGETS = { small: 1.6, deep: 1.3, wide: 1, cold: 0.9, literals: 0.9, shapes: 0.75 };

export async function native(run) {
  const names = Object.keys(TARGETS).filter((name) => run.wants('workload', name));
  if (names.length === 0) return;
  const subgraphs = run.subgraphs.list('federation');
  await withGateways([ours(subgraphs), grafbase(subgraphs)], async (gateways) => {
    const rows = [];
    for (const name of names) {
      const [own, theirs] = await measure(gateways, name, run);
      const ratio = theirs.cpu / own.cpu;
      rows.push([name, own.cpu, theirs.cpu, ratio]);
      run.targets.atLeast(`${name}: Grafbase's CPU over ours`, ratio, TARGETS[name]);
    }
    const [own, theirs] = gateways.map(({ peakBytes }) => peakBytes);
    printTable(
      'Against a native gateway: CPU ms',
      ['Workload', 'nest-federation, `serve`', GRAFBASE, "Grafbase's over ours"],
      [...rows, ['Peak memory, MB', megabytes(own), megabytes(theirs), theirs / own]],
    );
  });
}

async function measure(gateways, name, run) {
  console.error(`Against Grafbase: ${name}`);
  const contenders = [];
  for (const gateway of gateways) {
    const load = await Load.prepare(gateway, WORKLOADS[name], run);
    contenders.push({ load, meters: { cpu: () => gateway.cpuMilliseconds() } });
  }
  return gateways[0].profiled(run.profile, `native-${name}`, () =>
    inTurns(contenders, run.seconds),
  );
}
