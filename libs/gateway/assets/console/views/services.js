import { get } from '../core/api.js';
import { fill, h } from '../core/dom.js';
import { formatTime, matches, shortId } from '../core/format.js';
import { hrefOf } from '../core/route.js';
import { facts, row, section, table } from '../parts/blocks.js';
import { diagnosticNote, pointsInto } from '../parts/diagnostics.js';
import { fileDiff } from '../parts/file-diff.js';
import { consequenceOf, isError, isTroubled, STATES } from '../parts/health.js';
import { dot, note, stateBadge } from '../parts/marks.js';
import { createSideList } from '../parts/side-list.js';
import { createSlot } from '../parts/slot.js';
import { sourceFile } from '../parts/source-file.js';

const RECENT_VERSIONS = 3;
const SOURCES = {
  registry: 'Published',
  file: 'Schema file',
  poll: 'Polled',
  supergraph: 'Supergraph file',
  local: 'The gateway’s own resolvers',
};
const DIALECTS = {
  plain: 'Plain',
  federation: 'Apollo Federation',
  stitching: 'Stitching',
  bramble: 'Bramble',
  composite: 'Composite Schemas',
};

export function servicesView() {
  const list = createSideList({ label: 'Services', searchLabel: 'Find a service' });
  const summary = h('div.stack');
  const versions = createSlot();
  const documents = createSlot('div.stack');
  const detail = h('div.detail.stack', summary, versions.element, documents.element);
  let shownName;

  function showService(service) {
    const { name, source, diagnostics } = service;
    fill(summary, summaryOf(service));
    if (source === 'registry')
      versions.load(name, get('versions', { service: name }), versionTable);
    else versions.show();
    const answer = get('documents', { service: name }).then((it) => ({ ...it, diagnostics }));
    documents.load(name, answer, documentSections);
  }

  return {
    element: h('div.split', list.element, detail),
    show(overview, params) {
      const services = overview.services.toSorted((a, b) => isTroubled(b) - isTroubled(a));
      const name = params.name ?? services[0]?.name;
      list.show((search) =>
        services
          .filter((service) => matches(search, service.name, STATES[service.state].label))
          .map((service) => itemOf(service, name)),
      );
      if (name !== shownName) detail.scrollTop = 0;
      shownName = name;
      const service = services.find((it) => it.name === name);
      if (service) return showService(service);
      fill(summary, note(name ? `There is no service “${name}”.` : 'There are no services yet.'));
      for (const slot of [versions, documents]) slot.show();
    },
  };
}

function itemOf({ name, state, versions }, current) {
  return {
    href: hrefOf('services', { name }),
    isCurrent: name === current,
    mark: dot(STATES[state].tone),
    title: name,
    aside: state === 'live' ? versions.join(', ') : STATES[state].label,
  };
}

function summaryOf(service) {
  const { name, state, source, url, versions, dialect } = service;
  return [
    h(
      'div',
      h('div.title', h('h1', name), stateBadge(state)),
      isTroubled(service) && h('p.muted', consequenceOf(service)),
    ),
    facts(
      ['Address', source !== 'local' && (url ? h('span.mono', url) : 'None known')],
      [versions.length > 1 ? 'Live versions' : 'Live version', versions.join(', ')],
      ['Source', SOURCES[source]],
      ['Dialect', DIALECTS[dialect]],
    ),
    versions.length > 1 &&
      note('A rollout is under way. The gateway serves what these versions have in common.'),
  ];
}

function versionTable(versions) {
  const rows = versions
    .filter(({ state }, index) => index < RECENT_VERSIONS || /live|set-aside/.test(state))
    .map(({ label, id, state, instances, publishedAt, url }) =>
      row(
        h('span.mono', label ?? shortId(id)),
        stateBadge(state),
        instances || h('span.muted', '–'),
        formatTime(publishedAt),
        h('span.mono.muted', url),
      ),
    );
  return rows.length > 0 && table(['Version', 'State', 'Instances', 'Published', 'Address'], rows);
}

/** Errors point into what was set aside, if anything was, and warnings into what is served. */
function documentSections({ served, rejected, diff, diagnostics }) {
  const filesFor = (it) => (isError(it) && rejected.length > 0 ? rejected : served);
  const fileOf = (diagnostic) => filesFor(diagnostic).find((file) => pointsInto(file, diagnostic));
  const byFile = Map.groupBy(diagnostics, fileOf);
  const show = (files) =>
    files
      .toSorted((a, b) => byFile.has(b) - byFile.has(a))
      .map((file) => sourceFile(file, byFile.get(file)));
  return [
    byFile.has(undefined) && section('Diagnostics', byFile.get(undefined).map(diagnosticNote)),
    rejected.length > 0 && section('What was set aside', show(rejected)),
    diff.length > 0 && section('How it differs from what is served', diff.map(fileDiff)),
    served.length > 0 && section('What is served', show(served)),
    served.length + rejected.length === 0 && note('The gateway holds no SDL of this service.'),
  ];
}
