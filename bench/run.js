import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { Subgraphs } from './graph/subgraphs.js';
import { pinHarness } from './harness/pinned-process.js';
import { Targets } from './harness/report.js';
import { composition } from './sections/composition.js';
import { federation } from './sections/federation.js';
import { cache, scaling } from './sections/growth.js';
import { reload } from './sections/reload.js';
import { stitching } from './sections/stitching.js';
import { subscriptions } from './sections/subscriptions.js';
import { upload } from './sections/upload.js';
import { usage } from './sections/usage.js';

const SECTIONS = {
  federation,
  stitching,
  composition,
  reload,
  scaling,
  cache,
  usage,
  subscriptions,
  upload,
};

const CHOICES = {
  section: Object.keys(SECTIONS),
  gateway:
    'serve express apollo hive hive-rust mercurius floor stitch delegate graphql-tools'.split(' '),
  workload: ['small', 'deep', 'wide', 'cold'],
};

function readOptions() {
  const { values } = parseArgs({
    options: {
      section: { type: 'string' },
      gateway: { type: 'string' },
      workload: { type: 'string' },
      seconds: { type: 'string', default: '4' },
      'warm-up': { type: 'string', default: '3' },
      profile: { type: 'string' },
    },
  });
  // Only these two sections have gateways and workloads to choose from.
  if (values.gateway || values.workload) values.section ??= 'federation,stitching';
  for (const [kind, known] of Object.entries(CHOICES)) {
    const unknown = values[kind]?.split(',').find((name) => !known.includes(name));
    if (unknown)
      throw new Error(`There is no ${kind} "${unknown}". Choose from ${known.join(', ')}.`);
  }
  return {
    wants: (kind, name) => values[kind]?.split(',').includes(name) ?? true,
    seconds: Number(values.seconds),
    warmUpSeconds: Number(values['warm-up']),
    profile: values.profile && resolve(values.profile),
  };
}

const run = { ...readOptions(), subgraphs: await Subgraphs.start(), targets: new Targets() };
pinHarness();
console.log(`Node ${process.version} on ${cpus()[0].model}, ${cpus().length} cores.\n`);

for (const [name, section] of Object.entries(SECTIONS)) {
  if (!run.wants('section', name)) continue;
  console.error(`Running ${name}`);
  await section(run).catch((error) => {
    console.log(`**The section "${name}" failed.**\n`);
    console.error(String(error.stack).slice(0, 5000));
    process.exitCode = 1;
  });
}
run.targets.print();
run.subgraphs.close();
