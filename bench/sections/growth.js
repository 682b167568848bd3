import { wide, WORKLOADS } from '../graph/workloads.js';
import { ours, withGateway, withGateways } from '../harness/gateway.js';
import { Load } from '../harness/load.js';
import { megabytes, printTable } from '../harness/report.js';
import { inTurns } from '../harness/turns.js';

const CACHE_SAMPLES = 4;

export async function scaling(run) {
  const sizes = [500, 5000];
  const launch = ours(run.subgraphs.list('federation'));
  const rows = await withGateways([launch, launch], async (gateways) => {
    const contenders = [];
    for (const [index, gateway] of gateways.entries()) {
      const load = await Load.prepare(gateway, wide(sizes[index]), run);
      contenders.push({ load, meters: { cpu: () => gateway.cpuMilliseconds() } });
    }
    const totals = await inTurns(contenders, run.seconds);
    return totals.map(({ cpu }, index) => [sizes[index], cpu]);
  });
  printTable('Ten times the entities', ['Entities', 'CPU ms'], rows);
  run.targets.atMost('Ten times the entities: CPU', rows[1][1] / rows[0][1], 12);
}

export async function cache(run) {
  const samples = await withGateway(ours(run.subgraphs.list('federation')), async (gateway) => {
    const load = await Load.prepare(gateway, WORKLOADS.cold, run);
    const measured = [];
    for (let documents = 0; measured.length < CACHE_SAMPLES;) {
      documents += (await load.measure(run.seconds)).requests;
      measured.push({ documents, bytes: await gateway.ask('liveBytes') });
    }
    return measured;
  });
  printTable(
    'Memory under endless new documents',
    ['Documents after warm-up', 'MB after collection'],
    samples.map(({ documents, bytes }) => [documents, megabytes(bytes)]),
  );
  const halfway = samples[CACHE_SAMPLES / 2 - 1];
  run.targets.atMost('Twice the new documents: memory', samples.at(-1).bytes / halfway.bytes, 1.1);
}
