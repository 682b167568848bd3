import type { Join } from '../../index.js';
import { fill, h, patch, type Child } from '../core/dom.js';
import { byName, counted, matches } from '../core/format.js';
import { hrefOf, hrefWith } from '../core/route.js';
import { panel, row, searchBox, table } from '../parts/blocks.js';
import type { Status } from '../parts/health.js';
import { note, serviceHref, serviceLinks } from '../parts/marks.js';
import { graphPicture, servicesOf, type PicturedService } from './graph-picture.js';

interface Graph {
  readonly services: readonly PicturedService[];
  readonly joins: readonly Join[];
}

interface GraphPanel {
  readonly element: HTMLElement;
  show(status: Status, focus: string | undefined): void;
}

/** The picture of the graph: all of it, what a search finds, or one service and its neighbours. */
export function createGraphPanel(): GraphPanel {
  const picture = h('div.picture', { role: 'group', 'aria-label': 'The graph' });
  const focusBar = h('p.focus-bar');
  const joinList = h('div');
  const search = searchBox('Find a service or type', draw);
  const card = panel('Graph', [legend(), search], focusBar, picture);
  let graph: Graph = { services: [], joins: [] };
  let focus: string | undefined;
  let drawn: string | undefined;

  search.addEventListener('keydown', ({ key }) => {
    const text = search.value.trim();
    const found = graph.services.filter(({ name }) => matches(text, name));
    const chosen =
      found.find(({ name }) => name.toLowerCase() === text.toLowerCase()) ?? found.at(0);
    if (key !== 'Enter' || !text || !chosen) return;
    if (chosen.name !== focus) return location.assign(hrefWith({ focus: chosen.name }));
    search.value = '';
    draw();
  });

  // Coming back from another view, the focus is news again.
  addEventListener('hashchange', () => {
    if (!card.isConnected) focus = undefined;
  });

  function draw(): void {
    const text = search.value.trim();
    const centre = text ? undefined : focus;
    const { services, joins } =
      centre === undefined
        ? around(
            graph,
            (name) => matches(text, name),
            (type) => matches(text, type),
          )
        : around(
            graph,
            (name) => name === centre,
            () => false,
          );
    // The nodes' links hold the rest of the address.
    const shape = JSON.stringify([services, joins, text, location.hash]);
    if (shape === drawn) return;
    drawn = shape;
    const empty = text
      ? 'Nothing matches.'
      : centre
        ? `There is no service “${centre}”.`
        : 'There are no services yet.';
    patch(focusBar, centre !== undefined && focusText(centre, services.length - 1));
    fill(picture, services.length > 0 ? graphPicture(services, joins, centre) : note(empty));
    fill(joinList, joins.length > 0 && joinTable(joins));
  }

  return {
    element: h('div.stack', card, joinList),
    show({ services, joins }, nextFocus) {
      // By name, so that the picture stays put when a service falls ill.
      const pictured = services.map(({ name, state, versions }) => ({ name, state, versions }));
      graph = { services: pictured.sort(byName), joins };
      const hasMoved = nextFocus !== focus;
      focus = nextFocus;
      if (hasMoved) search.value = '';
      draw();
      if (hasMoved && focus !== undefined) card.scrollIntoView({ block: 'start' });
    },
  };
}

/** The chosen services and types, with the types and services next to them. */
function around(
  { services, joins }: Graph,
  isChosenService: (name: string) => boolean,
  isChosenType: (name: string) => boolean,
): Graph {
  const found = joins.filter(
    (join) => isChosenType(join.type) || servicesOf(join).some(isChosenService),
  );
  const joined = new Set(found.flatMap(servicesOf));
  return {
    services: services.filter(({ name }) => joined.has(name) || isChosenService(name)),
    joins: found,
  };
}

function focusText(name: string, neighbours: number): Child {
  return [
    neighbours >= 0 &&
      h(
        'span',
        h('a', { href: serviceHref(name) }, name),
        ` and its ${counted(neighbours, 'neighbour')}`,
      ),
    h('a', { href: hrefWith({ focus: undefined }) }, 'Show the whole graph'),
  ];
}

function legend(): HTMLElement {
  return h(
    'p.legend',
    h('span', h('i.legend-type'), 'Joining type'),
    h('span', h('i.legend-line'), 'Has the type'),
    h('span', h('i.legend-line.dashed'), 'Serves a delegated field'),
    h('span', 'Choose a service to see only its neighbours'),
  );
}

function joinTable(joins: readonly Join[]): HTMLElement {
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
