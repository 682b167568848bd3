import { poll } from '../core/api.js';
import { h, patch, type Child } from '../core/dom.js';
import { createFeed } from '../core/feed.js';
import { counted, shortId } from '../core/format.js';
import { createGraphPanel } from '../graph/graph-panel.js';
import { panel } from '../parts/blocks.js';
import { diagnosticNote } from '../parts/diagnostics.js';
import {
  conditionOf,
  isError,
  isTroubled,
  troubleOf,
  type Service,
  type Status,
} from '../parts/health.js';
import { dot, note, serviceHref, stateBadge } from '../parts/marks.js';
import { nameTable } from '../parts/names.js';
import { rangeOf } from '../traffic/range.js';
import { replicaTable, replicaWarning } from '../traffic/replicas.js';
import { serviceTable } from '../traffic/service-table.js';
import { createTrafficPanel } from '../traffic/traffic-panel.js';
import type { View } from './view.js';

const MAX_PROBLEMS_UNFOLDED = 4;

export function overviewView(): View {
  const [top, disagreement] = [h('div.stack'), h('div')];
  const [services, replicas] = [h('div.figures.service-table'), h('div.figures.replica-table')];
  const traffic = createTrafficPanel('operation');
  const graph = createGraphPanel();
  // Asked by the address, as the table's link to all rows holds it.
  const replicaFeed = createFeed({
    ask: () => poll('traffic/replicas'),
    onData(list) {
      patch(disagreement, replicaWarning(list));
      patch(replicas, replicaTable(list));
    },
    onError: (message) => patch(replicas, note(message)),
  });

  const show: View['show'] = (status, params) => {
    patch(top, headline(status), problems(status), warnings(status), nameTable(status.names));
    patch(services, serviceTable(status.services));
    traffic.update({ range: rangeOf(params) });
    replicaFeed.update(params);
    graph.show(status, params.focus);
  };

  return {
    element: h(
      'div.page.stack',
      top,
      disagreement,
      traffic.element,
      h(
        'div.columns',
        panel('Services', h('p.muted', 'Calls of the last minute'), services),
        panel('Replicas', undefined, replicas),
      ),
      graph.element,
    ),
    show,
    tick: show,
  };
}

function headline(status: Status): HTMLElement {
  const { graphId, joins, registry } = status;
  const condition = conditionOf(status);
  const details = [
    graphId && `Serving graph ${shortId(graphId)}`,
    graphId && counted(joins.length, 'joining type'),
    registry ? `Registry ${registry}` : 'No registry',
  ];
  return h(
    'div.headline',
    h('h1', dot(condition.tone), condition.headline),
    h('p.muted', details.filter(Boolean).join(' · ')),
  );
}

function problems({ services, diagnostics }: Status): Child {
  const items = [
    ...diagnostics.filter(isError).map((error) => h('li', diagnosticNote(error))),
    ...services.filter(isTroubled).map(troubledService),
  ];
  if (items.length === 0) return undefined;
  const rest = items.slice(MAX_PROBLEMS_UNFOLDED);
  return h(
    'section.card.problems',
    { 'aria-label': 'Problems' },
    h('ul', items.slice(0, MAX_PROBLEMS_UNFOLDED)),
    rest.length > 0 && h('details', h('summary', `${rest.length} more`), h('ul', rest)),
  );
}

function troubledService(service: Service): HTMLElement {
  const { name, states, diagnostics } = service;
  const errors = diagnostics.filter(isError);
  // A warning about its schema does not explain why its calls fail.
  const isOfCalls = states.every((state) => ['failing', 'degraded', 'slow'].includes(state));
  const first = errors.at(0) ?? (isOfCalls ? undefined : diagnostics.at(-1));
  return h(
    'li',
    { 'data-key': `problem ${name}` },
    h(
      'div.problem-title',
      h('a', { href: serviceHref(name) }, name),
      states.map(stateBadge),
      h('p', troubleOf(service).join(' ')),
    ),
    first && diagnosticNote(first),
    errors.length > 1 && note(`And ${counted(errors.length - 1, 'more error')}.`),
  );
}

function warnings({ services, diagnostics }: Status): Child {
  const all = [...diagnostics, ...services.flatMap((service) => service.diagnostics)];
  const notes = all.filter((diagnostic) => !isError(diagnostic)).map(diagnosticNote);
  const summary = h('summary', counted(notes.length, 'warning'));
  return (
    notes.length > 0 &&
    h('details', { 'data-key': 'warnings' }, summary, h('div.stack.unfolded', notes))
  );
}
