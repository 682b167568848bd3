import { fill, h } from '../core/dom.js';
import { counted, matches, shortId } from '../core/format.js';
import { hrefOf } from '../core/route.js';
import { row, searchBox, table } from '../parts/blocks.js';
import { diagnosticNote } from '../parts/diagnostics.js';
import { graphPicture } from '../parts/graph-picture.js';
import { consequenceOf, healthOf, isError, isTroubled } from '../parts/health.js';
import { dot, note, serviceLinks, stateBadge } from '../parts/marks.js';
import { nameTable } from '../parts/names.js';

const MAX_PROBLEMS_UNFOLDED = 4;

export function overviewView() {
  const status = h('div.stack');
  const picture = h('div.picture', { role: 'group', 'aria-label': 'The graph' });
  const joinList = h('div');
  const search = searchBox('Find a service or type', drawGraph);
  const header = h('div.card-header', h('h2', 'Graph'), legend(), search);
  let overview;
  let drawn;

  function drawGraph() {
    const { services, joins } = narrowed(overview, search.value.trim());
    const shape = JSON.stringify([services, joins]);
    if (shape === drawn) return;
    drawn = shape;
    const empty = note(search.value ? 'Nothing matches.' : 'There are no services yet.');
    fill(picture, services.length > 0 ? graphPicture(services, joins) : empty);
    fill(joinList, joins.length > 0 && joinTable(joins));
  }

  return {
    element: h('div.page.stack', status, h('section.card', header, picture), joinList),
    show(next) {
      overview = next;
      fill(
        status,
        headline(overview),
        problems(overview),
        warnings(overview),
        nameTable(overview.names),
      );
      drawGraph();
    },
  };
}

function headline(overview) {
  const { graphId, joins, registry } = overview;
  const health = healthOf(overview);
  const details = [
    graphId && `Serving graph ${shortId(graphId)}`,
    graphId && counted(joins.length, 'joining type'),
    registry ? `Registry ${registry}` : 'No registry',
  ];
  return h(
    'div.headline',
    h('h1', dot(health.tone), health.headline),
    h('p.muted', details.filter(Boolean).join(' · ')),
  );
}

function problems({ services, diagnostics }) {
  const items = [
    ...diagnostics.filter(isError).map((error) => h('li', diagnosticNote(error))),
    ...services.filter(isTroubled).map(troubledService),
  ];
  if (items.length === 0) return undefined;
  const rest = items.slice(MAX_PROBLEMS_UNFOLDED);
  const more = h('summary', { 'data-key': 'problems' }, `${rest.length} more`);
  return h(
    'section.card.problems',
    { 'aria-label': 'Problems' },
    h('ul', items.slice(0, MAX_PROBLEMS_UNFOLDED)),
    rest.length > 0 && h('details', more, h('ul', rest)),
  );
}

function troubledService(service) {
  const { name, state, diagnostics } = service;
  const [first = diagnostics.at(-1), ...others] = diagnostics.filter(isError);
  return h(
    'li',
    h(
      'p.problem-title',
      h('a', { href: hrefOf('services', { name }) }, name),
      stateBadge(state),
      h('span.muted', consequenceOf(service)),
    ),
    first && diagnosticNote(first),
    others.length > 0 && note(`And ${counted(others.length, 'more error')}.`),
  );
}

function warnings({ services, diagnostics }) {
  const all = [...diagnostics, ...services.flatMap((service) => service.diagnostics)];
  const notes = all.filter((diagnostic) => !isError(diagnostic)).map(diagnosticNote);
  const summary = h('summary', { 'data-key': 'warnings' }, counted(notes.length, 'warning'));
  return notes.length > 0 && h('details', summary, h('div.stack.unfolded', notes));
}

/** What a search finds, with the types and services next to it. */
function narrowed({ services, joins }, search) {
  const namesIn = (join) => [...join.services, ...join.delegates];
  const found = joins.filter((join) =>
    [join.type, ...namesIn(join)].some((name) => matches(search, name)),
  );
  const joined = new Set(found.flatMap(namesIn));
  return {
    services: services.filter(({ name }) => joined.has(name) || matches(search, name)),
    joins: found,
  };
}

function legend() {
  return h(
    'p.legend',
    h('span', h('i.legend-type'), 'Joining type'),
    h('span', h('i.legend-line'), 'Has the type'),
    h('span', h('i.legend-line.dashed'), 'Serves a delegated field'),
  );
}

function joinTable(joins) {
  const rows = joins.map(({ type, keys, services, delegates }) =>
    row(
      h('a.mono', { href: hrefOf('schema', { type }) }, type),
      keys.map((key) => h('p.mono', key)),
      serviceLinks(services),
      serviceLinks(delegates),
    ),
  );
  const content = table(['Type', 'Keys', 'Services', 'Delegates to'], rows);
  return h('details', h('summary', 'Joining types as a table'), h('div.unfolded', content));
}
