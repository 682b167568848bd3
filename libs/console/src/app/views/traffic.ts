import type { TrafficRange, TrafficTop } from '../../index.js';
import { poll } from '../core/api.js';
import { h, patch, type Child } from '../core/dom.js';
import { createFeed } from '../core/feed.js';
import { matches } from '../core/format.js';
import { currentRoute, hrefOf } from '../core/route.js';
import { panel, searchBox } from '../parts/blocks.js';
import { note } from '../parts/marks.js';
import {
  createRangeSwitch,
  rangeLinks,
  rangeOf,
  scopeWarning,
  warningLine,
} from '../traffic/range.js';
import { topTable } from '../traffic/top-table.js';
import type { View } from './view.js';

const LISTS = [
  { key: 'operations', title: 'Operations', heading: 'Operation' },
  { key: 'clients', title: 'Clients', heading: 'Client' },
  { key: 'subgraphs', title: 'Calls to services', heading: 'Service' },
] as const;

export function trafficView(): View {
  const lists = LISTS.map((list) => ({ ...list, body: h('div.figures.top-table') }));
  const [ranges, warning, hints] = [createRangeSwitch(), h('div'), h('div')];
  const search = searchBox('Find an operation or client', draw);
  let top: TrafficTop | undefined;

  function draw(): void {
    if (!top) return;
    const { params } = currentRoute();
    const chartLink = (name: string): Child =>
      h('a', { href: hrefOf('services', { name, range: params.range }) }, name);
    for (const { key, heading, body } of lists) {
      const rows = top[key].filter(({ name }) => matches(search.value.trim(), name));
      const empty = top[key].length > 0 ? 'Nothing matches.' : `None in the last ${top.range}.`;
      const label = key === 'subgraphs' ? chartLink : undefined;
      patch(body, rows.length > 0 ? topTable(heading, rows, params, label) : note(empty));
    }
    patch(hints, hintsFor(top));
  }

  const feed = createFeed({
    ask: (range: TrafficRange) => poll('traffic/top', { range }),
    onData(next) {
      top = next;
      patch(warning, scopeWarning(next));
      draw();
    },
    onError: (message) => patch(warning, warningLine(message)),
  });

  return {
    element: h(
      'div.page.stack',
      h('div.headline', h('h1', 'Traffic'), ranges, search),
      warning,
      lists.map(({ title, body }) => panel(title, undefined, body)),
      hints,
    ),
    show(_status, params) {
      patch(ranges, rangeLinks(rangeOf(params)));
      draw();
      feed.update(rangeOf(params));
    },
    tick: (_status, params) => feed.update(rangeOf(params)),
  };
}

function hintsFor({ operations, clients }: TrafficTop): Child {
  if (operations.length === 0) return undefined;
  return [
    clients.some(({ name }) => name === 'unknown') &&
      note('A client names itself in the header ', h('code', 'apollographql-client-name'), '.'),
    operations.every(({ cost }) => !cost) &&
      note('Costs show when the ', h('code', 'Cost'), ' settings turn estimates on.'),
  ];
}
