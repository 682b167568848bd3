import type { TrafficRow } from '../../index.js';
import { h, type Child } from '../core/dom.js';
import {
  byName,
  formatAmount,
  formatDuration,
  formatNumber,
  formatShare,
  orDash,
} from '../core/format.js';
import { hrefWith, type Params } from '../core/route.js';
import { firstOf, keyedRow, table } from '../parts/blocks.js';
import { errorShareOf } from './range.js';

const MAX_SHOWN = 12;

interface Column {
  /** Its name in the address. */
  readonly id: string;
  readonly title: string;
  readonly of: (row: TrafficRow) => number | undefined;
  readonly format: (value: number) => string;
}

const COLUMNS: readonly Column[] = [
  { id: 'count', title: 'Count', of: ({ count }) => count, format: formatNumber },
  { id: 'errors', title: 'Errors', of: ({ errors }) => errors, format: formatNumber },
  { id: 'error-rate', title: 'Error rate', of: errorShareOf, format: formatShare },
  { id: 'p50', title: 'p50', of: ({ latency }) => latency?.p50, format: formatDuration },
  { id: 'p95', title: 'p95', of: ({ latency }) => latency?.p95, format: formatDuration },
  { id: 'p99', title: 'p99', of: ({ latency }) => latency?.p99, format: formatDuration },
  { id: 'mean-cost', title: 'Mean cost', of: ({ cost }) => cost?.mean, format: formatAmount },
  { id: 'cost', title: 'Total cost', of: ({ cost }) => cost?.total, format: formatAmount },
];

/** Operations, clients or services, in the order that the address asks for. */
export function topTable(
  title: string,
  rows: readonly TrafficRow[],
  { sort, order }: Params,
  label: (name: string) => Child = (name) => name,
): Child {
  const columns = COLUMNS.filter(({ id }) => !id.endsWith('cost') || rows.some(({ cost }) => cost));
  const sorted = columns.find(({ id }) => id === sort) ?? COLUMNS[0];
  const isAscending = order === 'ascending';
  const compare = (a: TrafficRow, b: TrafficRow): number =>
    ((sorted.of(b) ?? -1) - (sorted.of(a) ?? -1)) * (isAscending ? -1 : 1) ||
    b.count - a.count ||
    byName(a, b);
  const [shown, more] = firstOf(title.toLowerCase(), rows.toSorted(compare), MAX_SHOWN);
  const headings = columns.map((column) => {
    const isSorted = column === sorted;
    const href = hrefWith({
      sort: column.id,
      order: isSorted && !isAscending ? 'ascending' : undefined,
    });
    const direction = isSorted && (isAscending ? 'ascending' : 'descending');
    return h(
      'th',
      { scope: 'col', 'aria-sort': direction },
      h('a', { href, 'data-key': `sort ${column.id}` }, column.title),
    );
  });
  const lines = shown.map((row) =>
    keyedRow(
      `row ${row.name}`,
      label(row.name),
      ...columns.map(({ of, format }) => orDash(of(row), format)),
    ),
  );
  return [table([title, ...headings], lines), more];
}
