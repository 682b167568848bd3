import type { Replica, ReplicaList } from '../../index.js';
import { h, type Child } from '../core/dom.js';
import { counted, formatRate, formatTime, shortId } from '../core/format.js';
import { firstOf, keyedRow, table } from '../parts/blocks.js';
import { badge, note } from '../parts/marks.js';
import { scopeWarning, warningLine } from './range.js';

const MAX_SHOWN = 8;

/** Those that do not serve what most do. Of schemas that are as common, this gateway's counts. */
function oddOnesOf(replicas: readonly Replica[]): Replica[] {
  const agreed = replicas
    .filter(({ schemaIds }) => schemaIds.length === 1)
    .sort((a, b) => Number(b.isSelf) - Number(a.isSelf));
  const groups = [...Map.groupBy(agreed, ({ schemaIds }) => schemaIds[0]).values()];
  const [most = []] = groups.sort((a, b) => b.length - a.length);
  const hasAny = replicas.some(({ schemaIds }) => schemaIds.length > 0);
  return hasAny ? replicas.filter((replica) => !most.includes(replica)) : [];
}

export function replicaWarning({ replicas }: ReplicaList): Child {
  const odd = oddOnesOf(replicas);
  if (odd.length === 0) return undefined;
  const hosts = [...new Set(odd.map(({ host }) => host))].slice(0, MAX_SHOWN).join(', ');
  const verb = odd.length === 1 ? 'serves' : 'serve';
  return warningLine(
    `${odd.length} of ${counted(replicas.length, 'replica')} ${verb} a different schema: ${hosts}. If this lasts, compare the replicas’ settings and logs.`,
  );
}

/** Those that differ come first. */
export function replicaTable(list: ReplicaList): Child {
  if (list.replicas.length === 0) return note('No replica has reported yet.');
  const odd = oddOnesOf(list.replicas);
  const [shown, more] = firstOf('replicas', [...new Set([...odd, ...list.replicas])], MAX_SHOWN);
  const rows = shown.map((replica) => {
    const { id, host, isSelf, workers, schemaIds, rate, startedAt } = replica;
    const details = [
      isSelf && 'This one',
      workers > 1 && counted(workers, 'worker'),
      `Since ${formatTime(startedAt)}`,
    ];
    return keyedRow(
      `replica ${id}`,
      [host, ' ', h('span.mono.muted', id), h('small', details.filter(Boolean).join(' · '))],
      [
        h('span.mono', schemaIds.map(shortId).join(', ') || 'None'),
        ' ',
        odd.includes(replica) && badge('warn', 'Differs'),
      ],
      formatRate(rate),
    );
  });
  return [scopeWarning(list), table(['Host', 'Schema', 'Rate'], rows), more];
}
