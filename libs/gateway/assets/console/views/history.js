import { get } from '../core/api.js';
import { h } from '../core/dom.js';
import { formatTime, matches } from '../core/format.js';
import { hrefOf } from '../core/route.js';
import { facts, section } from '../parts/blocks.js';
import { changeList } from '../parts/changes.js';
import { fileDiff } from '../parts/file-diff.js';
import { note, serviceLink, verdict } from '../parts/marks.js';
import { nameNotes } from '../parts/names.js';
import { createSideList } from '../parts/side-list.js';
import { createSlot } from '../parts/slot.js';

const ACTIONS = {
  publish: 'Published',
  rollout: 'Rollout',
  rollback: 'Rolled back',
  deactivate: 'Deactivated',
  remove: 'Removed',
  free: 'Names freed',
};
const NO_REGISTRY =
  'History is kept in the registry, and this gateway has none. Files and polled services leave no history.';

export function historyView() {
  const list = createSideList({ label: 'Changes', searchLabel: 'Find a service or version' });
  const detail = createSlot('div.detail.stack');
  let opened;

  function render(entries, params) {
    const isAsked = ({ service, at }) => service === params.service && String(at) === params.at;
    const current = params.at ? entries.find(isAsked) : entries[0];
    list.show((search) =>
      entries
        .filter(({ service, label, action }) => matches(search, service, label, ACTIONS[action]))
        .map((entry) => itemOf(entry, entry === current)),
    );
    if (!current) {
      return note(params.at ? 'This change is no longer kept.' : 'Nothing has been published yet.');
    }
    // What a change did is settled, and costly to work out again.
    if (opened?.href !== entryHref(current)) {
      opened = { href: entryHref(current), content: entryDetail(current) };
    }
    return opened.content;
  }

  return {
    element: h('div.split', list.element, detail.element),
    show({ registry }, params) {
      if (!registry) return detail.show(h('h1', 'No history'), note(NO_REGISTRY));
      detail.load(hrefOf('history', params), get('history'), (it) => render(it, params));
    },
  };
}

const entryHref = ({ service, at }) => hrefOf('history', { service, at });

function itemOf(entry, isCurrent) {
  const { service, action, label, at } = entry;
  const detail = `${ACTIONS[action]} · ${formatTime(at)}`;
  return { href: entryHref(entry), isCurrent, title: service, detail, aside: label };
}

function entryDetail({ service, action, label, at, freed }) {
  const effect = createSlot('div.stack');
  effect.load(at, get('history/effect', { service, at }), effectOf);
  return [
    h('div.title', h('h1', service, ' ', label), h('span.badge.quiet', ACTIONS[action])),
    facts(
      ['Service', !freed && serviceLink(service)],
      ['Names', freed?.join(', ')],
      ['Time', formatTime(at)],
    ),
    section('Effect on the public schema', effect.element),
    !freed && section('Changes to its documents', documentsDiff(service, at)),
  ];
}

function documentsDiff(service, at) {
  const diff = createSlot('div.stack');
  diff.load(at, get('history/diff', { service, at }), (files) =>
    files.length > 0 ? files.map(fileDiff) : note('The documents are the same.'),
  );
  return diff.element;
}

function effectOf({ outcome, changes, names }) {
  if (outcome === 'unknown') return note('Unknown: a definition of that time is no longer kept.');
  if (outcome === 'served') return [changeList(changes), nameNotes(names)];
  return verdict('bad', 'Set aside', 'It did not compose, so clients kept the schema they had.');
}
