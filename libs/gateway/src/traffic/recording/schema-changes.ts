import type { PublicationMark } from '../../../../console/src/index.js';
import type { SubgraphStates } from '../../../../graph/src/index.js';
import { OTHER, type TrafficRows } from '../../../../registry/src/index.js';
import { releaseChanges } from '../../schema/index.js';

const MINUTE = 60_000;

/** The changes that no changelog has. Replicas that see one in the same minute make one row of it. */
export function changeRows(
  before: SubgraphStates,
  after: SubgraphStates,
  now: number,
): TrafficRows {
  const offset = now % MINUTE;
  return releaseChanges(before, after)
    .filter(({ source }) => source !== 'registry')
    .map(({ subgraph, kind }) => [`${now - offset} ${kind} ${subgraph}`, { count: 1, offset }]);
}

export function marksOf(rows: TrafficRows): PublicationMark[] {
  return rows
    .filter(([name]) => name !== OTHER)
    .map(([name, { count, offset = 0 }]) => {
      const [minute, kind, ...words] = name.split(' ');
      return {
        at: Number(minute) + Math.round(offset / count),
        subgraph: words.join(' '),
        action: kind === 'removed' ? 'remove' : 'publish',
        changesSchema: kind !== 'release',
      };
    });
}
