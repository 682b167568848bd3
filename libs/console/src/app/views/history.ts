import type { HistoryEffect, HistoryItem, HistoryMark } from '../../index.js';
import { get, messageOf } from '../core/api.js';
import { h, patch, type Child } from '../core/dom.js';
import { counted, formatTime, matches } from '../core/format.js';
import { hrefOf, type Params } from '../core/route.js';
import { facts, section } from '../parts/blocks.js';
import { ACTIONS, changeList } from '../parts/changes.js';
import { diagnosticNote } from '../parts/diagnostics.js';
import { fileDiff } from '../parts/file-diff.js';
import { badge, note, serviceLink, verdict } from '../parts/marks.js';
import { nameNotes } from '../parts/names.js';
import { createSideList, type ListItem } from '../parts/side-list.js';
import { createSlot } from '../parts/slot.js';
import type { View } from './view.js';

/** Each entry that is examined costs the gateway a composition. */
const EXAMINED_AT_ONCE = 25;
const MARKS = { 'set-aside': 'Set aside', breaking: 'Breaking' };
const NOT_KEPT =
  'This change is not in the history: it is too old, or is that of a file or a polled service.';
const NO_REGISTRY =
  'History is kept in the registry, and this gateway has none. Files and polled services leave no history.';

export function historyView(): View {
  const progress = h('span.muted');
  const more = h('button', { type: 'button', hidden: '' }, 'Examine older');
  const footer = h('div.side-footer', { hidden: '' }, progress, more);
  const list = createSideList({
    label: 'Changes',
    searchLabel: 'Find a service, version or mark',
    footer,
  });
  const detail = createSlot('div.detail.stack');
  let entries: readonly HistoryItem[] = [];
  let current: HistoryItem | undefined;
  let marks = new Map<string, HistoryMark>();
  let limit = EXAMINED_AT_ONCE;
  let lastExamination = 0;
  let opened: { href: string; content: Child } | undefined;

  more.addEventListener('click', () => {
    limit += EXAMINED_AT_ONCE;
    void examine();
  });

  function showList(): void {
    list.show((search) =>
      entries.flatMap((entry) => {
        const { service, label, action } = entry;
        const mark = marks.get(entryHref(entry));
        const isFound = matches(
          search,
          service,
          label,
          ACTIONS[action],
          mark && MARKS[mark.kind],
          mark?.reason,
        );
        return isFound ? itemOf(entry, entry === current, mark) : [];
      }),
    );
  }

  function showProgress(text: string): void {
    patch(progress, text);
    footer.hidden = text === '';
    more.hidden = entries.length <= limit;
  }

  async function examine(): Promise<void> {
    const thisExamination = ++lastExamination;
    showProgress('Looking for breaking and set-aside entries…');
    const answer = await get('history/marks', { limit }).catch(messageOf);
    if (thisExamination !== lastExamination) return;
    if (typeof answer === 'string') return showProgress(answer);
    marks = new Map(answer.map((mark) => [entryHref(mark), mark]));
    showProgress(
      entries.length > limit ? `Marks cover the newest ${limit} of ${entries.length}.` : '',
    );
    showList();
  }

  function render(history: readonly HistoryItem[], params: Params): Child {
    const isAsked = ({ service, at }: HistoryItem): boolean =>
      service === params.service && String(at) === params.at;
    entries = history;
    current = params.at ? entries.find(isAsked) : entries.at(0);
    showList();
    void examine();
    if (!current) return note(params.at ? NOT_KEPT : 'Nothing has been published yet.');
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
      void detail.load(hrefOf('history', params), get('history'), (it) => render(it, params));
    },
  };
}

const entryHref = ({ service, at }: HistoryItem | HistoryMark): string =>
  hrefOf('history', { service, at });

function itemOf(entry: HistoryItem, isCurrent: boolean, mark?: HistoryMark): ListItem {
  const { service, action, label, at } = entry;
  const detail = [
    h('small', `${ACTIONS[action]} · ${formatTime(at)}`),
    mark &&
      h(
        'small.reason',
        badge('bad', MARKS[mark.kind]),
        ' ',
        mark.reason,
        mark.count > 1 && ` (and ${mark.count - 1} more)`,
      ),
  ];
  return { href: entryHref(entry), isCurrent, title: service, detail, aside: label };
}

function entryDetail({ service, action, label, at, freed }: HistoryItem): Child {
  const effect = createSlot('div.stack');
  void effect.load(at, get('history/effect', { service, at }), effectOf);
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

function documentsDiff(service: string, at: number): HTMLElement {
  const diff = createSlot('div.stack');
  void diff.load(at, get('history/diff', { service, at }), (files) =>
    files.length > 0 ? files.map(fileDiff) : note('The documents are the same.'),
  );
  return diff.element;
}

function effectOf({ outcome, changes, names, errors = [] }: HistoryEffect): Child {
  if (outcome === 'unknown') return note('Unknown: a definition of that time is no longer kept.');
  if (outcome === 'set-aside') {
    return [
      verdict('bad', 'Set aside', 'It did not compose, so clients kept the schema they had.'),
      errors.map(diagnosticNote),
    ];
  }
  const breaking = changes.filter(({ level }) => level === 'breaking').length;
  return [
    breaking > 0 &&
      verdict(
        'bad',
        `It made ${counted(breaking, 'breaking change')}`,
        'It was served, so clients that used what changed may have failed.',
      ),
    changeList(changes),
    nameNotes(names),
  ];
}
