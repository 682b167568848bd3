import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Subgraphs } from './graph/subgraphs.js';
import { pinHarness } from './harness/pinned-process.js';
import { Targets } from './harness/report.js';
import { composition } from './sections/composition.js';
import { cost } from './sections/cost.js';
import { federation } from './sections/federation.js';
import { cache, scaling } from './sections/growth.js';
import { native } from './sections/native.js';
import { reload } from './sections/reload.js';
import { services } from './sections/services.js';
import { stitching } from './sections/stitching.js';
import { subscriptions } from './sections/subscriptions.js';
import { traffic } from './sections/traffic.js';
import { upload } from './sections/upload.js';
import { usage } from './sections/usage.js';

const SECTIONS = {
  federation,
  native,
  services,
  stitching,
  composition,
  reload,
  scaling,
  cache,
  usage,
  traffic,
  cost,
  subscriptions,
  upload,
};

const CHOICES = {
  section: Object.keys(SECTIONS),
  gateway:
    'serve express apollo hive hive-rust mercurius floor stitch delegate graphql-tools'.split(' '),
  workload: 'small deep wide cold literals shapes lists crowd cached'.split(' '),
};

function readOptions() {
  const { values } = parseArgs({
    options: {
      section: { type: 'string' },
      gateway: { type: 'string' },
      workload: { type: 'string' },
      quick: { type: 'boolean' },
      seconds: { type: 'string' },
      'warm-up': { type: 'string' },
      profile: { type: 'string' },
    },
  });
  // Only these sections have gateways or workloads to choose from.
  if (values.gateway) values.section ??= 'federation,stitching';
  if (values.workload) values.section ??= 'federation,native,services,stitching';
  for (const [kind, known] of Object.entries(CHOICES)) {
    const unknown = values[kind]?.split(',').find((name) => !known.includes(name));
    if (unknown)
      throw new Error(`There is no ${kind} "${unknown}". Choose from ${known.join(', ')}.`);
  }
  return {
    wants: (kind, name) => values[kind]?.split(',').includes(name) ?? true,
    isQuick: values.quick,
    seconds: Number(values.seconds ?? (values.quick ? 0.4 : 4)),
    warmUpSeconds: Number(values['warm-up'] ?? (values.quick ? 0.1 : 3)),
    profile: values.profile && resolve(values.profile),
  };
}

const run = { ...readOptions(), subgraphs: await Subgraphs.start(), targets: new Targets() };
pinHarness();
console.log(`Node ${process.version} on ${cpus()[0].model}, ${cpus().length} cores.\n`);
if (run.isQuick)
  console.log('A quick run shows that the benchmark works. Its figures mean little.\n');

for (const [name, section] of Object.entries(SECTIONS)) {
  if (!run.wants('section', name)) continue;
  console.error(`Running ${name}`);
  const start = performance.now();
  await section(run).catch((error) => {
    console.log(`**The section "${name}" failed.**\n`);
    console.error(String(error.stack).slice(0, 5000));
    process.exitCode = 1;
  });
  console.error(`Ran ${name} in ${Math.round((performance.now() - start) / 1000)} s`);
}
run.targets.print();
run.subgraphs.close();
