import { compare } from '../harness/comparison.js';
import { delegating, ours, peer } from '../harness/gateway.js';

const WORKLOADS = ['deep', 'wide'];

export async function stitching(run) {
  const stitched = run.subgraphs.list('stitch');
  const contenders = [
    { id: 'stitch', label: 'nest-federation, `@stitch`', launch: () => ours(stitched) },
    {
      id: 'delegate',
      label: 'nest-federation, `@delegate`',
      launch: () => delegating(run.subgraphs.list('delegate')),
    },
    {
      id: 'graphql-tools',
      label: '@graphql-tools/stitch',
      launch: () => peer('graphql-tools', { subgraphs: stitched }),
    },
  ];
  const results = await compare('Stitching', contenders, WORKLOADS, run);

  const tools = results.find(({ id }) => id === 'graphql-tools');
  for (const name of WORKLOADS.filter((workload) => tools?.[workload])) {
    for (const result of results.filter((other) => other !== tools)) {
      const what = `${name} by \`@${result.id}\`: less CPU than ${tools.label}`;
      run.targets.atLeast(what, tools[name].cpu / result[name].cpu, 3);
    }
  }
}
