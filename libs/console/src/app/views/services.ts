import type { Diagnostic, ServiceDocuments, SourceFile, VersionView } from '../../index.js';
import { get } from '../core/api.js';
import { h, patch, type Child } from '../core/dom.js';
import { formatTime, matches, shortId } from '../core/format.js';
import { hrefOf, hrefWith, type Params } from '../core/route.js';
import { facts, row, section, table } from '../parts/blocks.js';
import { diagnosticNote, pointsInto } from '../parts/diagnostics.js';
import { fileDiff } from '../parts/file-diff.js';
import {
  isError,
  isTroubled,
  STATES,
  troubleOf,
  type Service,
  type Status,
} from '../parts/health.js';
import { dot, note, stateBadge } from '../parts/marks.js';
import { createSideList, type ListItem } from '../parts/side-list.js';
import { createSlot } from '../parts/slot.js';
import { sourceFile } from '../parts/source-file.js';
import { rangeOf } from '../traffic/range.js';
import { createTrafficPanel } from '../traffic/traffic-panel.js';
import type { View } from './view.js';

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

export function servicesView(): View {
  const list = createSideList({ label: 'Services', searchLabel: 'Find a service' });
  const summary = h('div.stack');
  const traffic = createTrafficPanel('call');
  const versions = createSlot();
  const documents = createSlot('div.stack');
  const detail = h(
    'div.detail.stack',
    summary,
    versions.element,
    traffic.element,
    documents.element,
  );
  let shownName: string | undefined;

  /** What changes with the traffic. */
  function showHealth(
    { services }: Status,
    name: string | undefined,
    params: Params,
  ): Service | undefined {
    list.show((search) =>
      services
        .filter((service) =>
          matches(search, service.name, ...service.states.map((it) => STATES[it].label)),
        )
        .map((service) => itemOf(service, name)),
    );
    const service = services.find((it) => it.name === name);
    const absent = name ? `There is no service “${name}”.` : 'There are no services yet.';
    patch(summary, service ? summaryOf(service) : note(absent));
    traffic.element.hidden = !service?.inGraph || service.source === 'local';
    if (!traffic.element.hidden) traffic.update({ range: rangeOf(params), subgraph: name });
    return service;
  }

  function showDocuments({ name, source, state, diagnostics }: Service): void {
    // What explains its state comes first.
    const last = state === 'set-aside' ? traffic.element : documents.element;
    if (detail.lastChild !== last) detail.append(last);
    if (source !== 'registry') versions.show();
    else void versions.load(name, get('versions', { service: name }), versionTable);
    const answer = get('documents', { service: name }).then((it) => ({ ...it, diagnostics }));
    void documents.load(name, answer, documentSections);
  }

  return {
    element: h('div.split', list.element, detail),
    show(status, params) {
      const name = params.name ?? status.services.at(0)?.name;
      if (name !== shownName) detail.scrollTop = 0;
      shownName = name;
      const service = showHealth(status, name, params);
      if (service) showDocuments(service);
      else for (const slot of [versions, documents]) slot.show();
    },
    tick: (status, params) => void showHealth(status, shownName, params),
  };
}

function itemOf({ name, state, versions }: Service, current: string | undefined): ListItem {
  return {
    href: hrefWith({ name }),
    isCurrent: name === current,
    mark: dot(STATES[state].tone),
    title: name,
    aside: state === 'live' ? versions.join(', ') : STATES[state].label,
  };
}

function summaryOf(service: Service): Child {
  const { name, states, source, url, versions, dialect } = service;
  const neighbours = h(
    'a.button',
    { href: hrefOf('overview', { focus: name }) },
    'Show its neighbours',
  );
  return [
    h(
      'div',
      h('div.title', h('h1', name), states.map(stateBadge), neighbours),
      isTroubled(service) && troubleOf(service).map((sentence) => h('p.muted', sentence)),
    ),
    facts(
      ['Address', source !== 'local' && (url ? h('span.mono', url) : 'None known')],
      [versions.length > 1 ? 'Live versions' : 'Live version', versions.join(', ')],
      ['Source', SOURCES[source]],
      ['Dialect', dialect && DIALECTS[dialect]],
    ),
    versions.length > 1 &&
      note('A rollout is under way. The gateway serves what these versions have in common.'),
  ];
}

function versionTable(versions: readonly VersionView[]): Child {
  const rows = versions
    .filter(({ state }, index) => index < RECENT_VERSIONS || /live|set-aside/.test(state))
    .map(({ label, id, state, instances, publishedAt, url }) =>
      row(
        h('span.mono', label ?? shortId(id)),
        stateBadge(state === 'live' ? 'served' : state),
        instances || h('span.muted', '–'),
        formatTime(publishedAt),
        h('span.mono.muted', url),
      ),
    );
  return rows.length > 0 && table(['Version', 'State', 'Instances', 'Published', 'Address'], rows);
}

/** Errors point into what was set aside, if anything was, and warnings into what is served. */
function documentSections({
  served,
  rejected,
  diff,
  diagnostics,
}: ServiceDocuments & Pick<Service, 'diagnostics'>): Child {
  const filesFor = (it: Diagnostic): readonly SourceFile[] =>
    isError(it) && rejected.length > 0 ? rejected : served;
  const fileOf = (diagnostic: Diagnostic): SourceFile | undefined =>
    filesFor(diagnostic).find((file) => pointsInto(file, diagnostic));
  const byFile = Map.groupBy(diagnostics, fileOf);
  const show = (files: readonly SourceFile[]): Child =>
    files
      .toSorted((a, b) => Number(byFile.has(b)) - Number(byFile.has(a)))
      .map((file) => sourceFile(file, byFile.get(file)));
  return [
    byFile.has(undefined) && section('Diagnostics', byFile.get(undefined)?.map(diagnosticNote)),
    rejected.length > 0 && section('What was set aside', show(rejected)),
    diff.length > 0 && section('How it differs from what is served', diff.map(fileDiff)),
    served.length > 0 && section('What is served', show(served)),
    served.length + rejected.length === 0 && note('The gateway holds no SDL of this service.'),
  ];
}
